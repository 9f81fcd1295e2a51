import type { AddressInfo } from 'node:net'
import { isLoopback } from '../config/access.js'
import type { Settings } from '../config/settings.js'
import { createServer } from '../http/server.js'
import { SettingsError } from '../model/errors.js'
import { withDatabase } from './database.js'
import { startupMessage } from './startup-message.js'
import { untilStopped } from './signals.js'

/** Serves until the process is asked to stop, and then finishes the requests that are under way. */
export async function serve(given: Settings): Promise<void> {
  requireAuthBeyondLoopback(given)
  await withDatabase(given, async (settings, demo) => {
    const app = await createServer(settings)
    try {
      const { host, port } = settings
      const stopped = untilStopped(() => void app.pgwhere.reload())
      await app.listen({ host, port }).catch((error: NodeJS.ErrnoException) => {
        throw listenFailure(error, settings)
      })
      const address = app.server.address() as AddressInfo
      console.log(
        startupMessage(app.pgwhere.service.engine.model, settings, { port: address.port, isDemo: !!demo }),
      )
      const demoLost = await Promise.race([stopped, ...(demo ? [demo.ended.then(() => true)] : [])])
      if (demoLost)
        throw new SettingsError('', 'The embedded PostgreSQL has stopped.', 'Start pgwhere again.')
    } finally {
      await app.close()
    }
  })
}

export function requireAuthBeyondLoopback({ host, auth, public: isPublic }: Settings): void {
  if (isLoopback(host) || auth || isPublic) return
  throw new SettingsError(
    '',
    `Refusing to listen on ${host} without authentication: whoever reaches it could read the database.`,
    'Set auth in a --config file, or add --public.',
  )
}

function listenFailure(error: NodeJS.ErrnoException, { host, port }: Settings): Error {
  if (error.code === 'EADDRINUSE')
    return new SettingsError('', `Port ${port} is already in use on ${host}.`, 'Choose another with --port.')
  if (error.code === 'EACCES')
    return new SettingsError(
      '',
      `This user may not listen on port ${port}.`,
      'Choose one above 1023 with --port.',
    )
  if (error.syscall === 'listen' || error.syscall === 'getaddrinfo')
    return new SettingsError('', `${host} is not an address of this machine.`, 'Check --host and HOST.')
  return error
}
