// What the grid set-ups need of a client. They are functions, not its methods, so that a page without a grid does not
// bundle them.

import type { Counted, Loader } from './grid-loader.js'
import type { Send } from './transport.js'

export interface Connection {
  readonly send: Send
  readonly loader: <Answer extends Counted>(
    grid: string,
    resource: string,
    request?: object,
  ) => Loader<Answer>
}

/** A property, unlike an entry in a `WeakMap`, survives a copy of the client or a framework's proxy. */
export const connectionKey = Symbol.for('pgwhere.connection')

export function connectionOf(client: object): Connection {
  const connection = (client as { [connectionKey]?: Connection })[connectionKey]
  if (!connection) throw new TypeError('The first argument must be a client from createClient.')
  return connection
}
