import { connect, type Socket } from 'node:net'
import type pg from 'pg'

const cancelRequestCode = 80877102
const patienceMs = 2000

/** What the server told pg at the start of a connection, which pg's types leave out. */
export type KeyedClient = pg.Client & { readonly processID: number; readonly secretKey: number }

/**
 * Asks the server to stop whatever a connection is running. The request travels on a link of its own, which the
 * server closes once it has acted. Resolves to false if it did not, when the request may still strike later.
 */
export function cancelStatement(client: pg.Client): Promise<boolean> {
  const { host, port, processID, secretKey, connection } = client as KeyedClient
  const request = Buffer.alloc(16)
  ;[request.length, cancelRequestCode, processID, secretKey].forEach((word, at) =>
    request.writeInt32BE(word, at * 4),
  )
  // A host name may stand for several servers.
  const link = host.startsWith('/')
    ? connect(`${host}/.s.PGSQL.${port}`)
    : connect(port, (connection.stream as Socket).remoteAddress ?? host)
  return new Promise((resolve) => {
    link.setTimeout(patienceMs, () => link.destroy())
    link.on('error', () => resolve(false))
    link.on('close', () => resolve(link.readableEnded))
    link.resume().write(request)
  })
}
