import { fork } from 'node:child_process'
import { once } from 'node:events'
import { extname, resolve } from 'node:path'
import { SettingsError } from '../../model/errors.js'
import type { SupervisorReport } from './supervisor.js'

export interface EmbeddedServer {
  /** Connects as the superuser. */
  readonly url: string
  /** Resolves once the server has stopped, for whatever reason, and its temporary files are gone. */
  readonly ended: Promise<void>
  stop(): Promise<void>
}

const extension = extname(import.meta.url)

/**
 * Starts an empty PostgreSQL on loopback, or reopens the one kept in `dataDir`.
 * It stops with this process at the latest, however that ends.
 */
export async function startEmbeddedServer(dataDir?: string): Promise<EmbeddedServer> {
  const supervisor = fork(
    new URL(`supervisor${extension}`, import.meta.url),
    dataDir ? [resolve(dataDir)] : [],
    {
      // In its own process group, so that Ctrl-C leaves the database up while requests finish.
      detached: true,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      // Flags such as --inspect are not for the supervisor, but run from source it needs a loader.
      execArgv: extension === '.ts' ? ['--import', import.meta.resolve('tsx')] : [],
      env: { ...process.env, NODE_OPTIONS: '' },
    },
  )
  const ended = once(supervisor, 'exit').then(() => undefined)
  const report = await new Promise<SupervisorReport>((settle) => {
    supervisor.once('message', settle)
    supervisor.once('close', () => settle({ failure: 'The embedded PostgreSQL did not start.' }))
  })
  if ('failure' in report) {
    await ended
    throw new SettingsError('', report.failure)
  }
  supervisor.unref()
  supervisor.channel?.unref()
  const stop = (): Promise<void> => {
    supervisor.ref()
    if (supervisor.connected) supervisor.disconnect()
    return ended
  }
  return { url: report.url, ended, stop }
}
