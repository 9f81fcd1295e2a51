import { connect, type Socket } from 'node:net'
import type pg from 'pg'

const cancelRequestCode = 80877102
const patienceMs = 2000

/** The backend's process id and cancel key. pg stores them, but its types leave them out. */
export type KeyedClient = pg.Client & { readonly processID: number; readonly secretKey: number }

/**
 * Sends a CancelRequest for whatever a connection is running. It goes over a new socket, which the server closes once
 * it has acted. Resolves to false without that confirmation: the request may then still cancel a later statement.
 */
export function cancelStatement(client: pg.Client): Promise<boolean> {
  const { host, port, processID, secretKey, connection } = client as KeyedClient
  const request = Buffer.alloc(16)
  ;[request.length, cancelRequestCode, processID, secretKey].forEach((word, at) =>
    request.writeInt32BE(word, at * 4),
  )
  // Connect to the same address, since a host name may resolve to several servers.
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
