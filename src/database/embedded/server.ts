import { fork } from 'node:child_process'
import { once } from 'node:events'
import { extname, resolve } from 'node:path'
import { SettingsError } from '../../model/errors.js'
import type { KeeperReport } from './keeper.js'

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
  const keeper = fork(new URL(`keeper${extension}`, import.meta.url), dataDir ? [resolve(dataDir)] : [], {
    // Out of the terminal's reach, so that Ctrl-C leaves the database up while requests drain.
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    // Flags such as --inspect are not for the keeper, but run from source it needs a loader.
    execArgv: extension === '.ts' ? ['--import', import.meta.resolve('tsx')] : [],
    env: { ...process.env, NODE_OPTIONS: '' },
  })
  const ended = once(keeper, 'exit').then(() => undefined)
  const report = await new Promise<KeeperReport>((settle) => {
    keeper.once('message', settle)
    keeper.once('close', () => settle({ failure: 'The embedded PostgreSQL did not start.' }))
  })
  if ('failure' in report) {
    await ended
    throw new SettingsError('', report.failure)
  }
  keeper.unref()
  keeper.channel?.unref()
  const stop = (): Promise<void> => {
    keeper.ref()
    if (keeper.connected) keeper.disconnect()
    return ended
  }
  return { url: report.url, ended, stop }
}
