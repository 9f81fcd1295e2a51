import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import { dirname } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { SettingsError } from '../../model/errors.js'
import { pathFromInside, type DataDirectoryOptions } from './data-directory.js'
import { exitOf, type Programs } from './programs.js'

interface Postmaster {
  readonly port: number
  readonly ended: Promise<unknown>
  stop(): Promise<void>
}

export const loopback = '127.0.0.1'

const attempts = 10
const inUse = /lock file "postmaster.pid"|pre-existing shared memory/

/** Starts PostgreSQL's server process on a free port of the loopback address. */
export async function startPostmaster(
  cluster: string,
  programs: Programs,
  { account, durable }: DataDirectoryOptions,
): Promise<Postmaster> {
  for (let attempt = 1; ; attempt++) {
    const port = await freePort()
    const settings = {
      port,
      listen_addresses: loopback,
      unix_socket_directories: '',
      max_connections: 200,
      logging_collector: 'off',
      log_destination: 'stderr',
      ...(!durable && { fsync: 'off', full_page_writes: 'off' }),
    }
    const args = Object.entries(settings).map(([name, value]) => `--${name}=${value}`)
    const server = programs.start('postgres', ['-D', pathFromInside(cluster, account), ...args], cluster)
    const ended = exitOf(server)
    const ready = new Promise<undefined>((resolve) =>
      createInterface(server.stderr).on('line', (line) => {
        if (line.includes('ready to accept connections')) resolve(undefined)
      }),
    )
    const failure = await Promise.race([ready, ended])
    if (!failure) {
      const stop = async (): Promise<void> => {
        // Unlike Node, pg_ctl can signal PostgreSQL on Windows too.
        if (server.exitCode === null && server.signalCode === null)
          await exitOf(programs.start('pg_ctl', ['kill', durable ? 'INT' : 'QUIT', String(server.pid)], '/'))
        await ended
      }
      return { port, ended, stop }
    }
    // The port may have been taken meanwhile, or the folder's last server may still be stopping.
    const passing = inUse.test(failure.output) || failure.output.includes('could not bind')
    if (!passing || attempt === attempts) throw startFailure(cluster, failure.output)
    await sleep(200)
  }
}

function startFailure(cluster: string, output: string): SettingsError {
  return inUse.test(output)
    ? new SettingsError(
        'dataDir',
        `${dirname(cluster)} is in use by another pgwhere.`,
        'Stop that one, or name another folder.',
      )
    : new SettingsError('', `The embedded PostgreSQL did not start: ${output}`)
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, loopback)
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}
