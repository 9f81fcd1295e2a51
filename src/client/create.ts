import type { Page } from '../language/answers.js'
import type { Client } from './client.js'
import { type Connection, connectionKey } from './connection.js'
import { DateFields } from './dates.js'
import { gridLoader } from './grid-loader.js'
import type { AnySchema, Schema } from './paths.js'
import { agGridSource, muiSource, tanstackSource } from './sources.js'
import {
  type CallOptions,
  type ClientOptions,
  readJson,
  rowPath,
  type Send,
  tagged,
  transport,
} from './transport.js'

/**
 * A client for the server at `url`, which in a browser may be relative (`/api`).
 * Give it the `Database` interface that `pgwhere types` writes, and names are checked at compile time.
 */
export function createClient<S extends Schema<S> = AnySchema>(
  url: string | URL,
  options: ClientOptions = {},
): Client<S> {
  const sendAny = transport(url, options)
  let writes = 0
  // A write that fails may still have been stored, if only its answer was lost.
  const send: Send = (request) =>
    request.method === 'GET' || request.path[0] === 'query'
      ? sendAny(request)
      : sendAny(request).finally(() => writes++)

  async function post<Answer>(path: string[], body: unknown = {}, call?: CallOptions): Promise<Answer> {
    return readJson(await send({ ...call, method: 'POST', path, body }))
  }

  async function describe<Answer>(path: string[], call?: CallOptions): Promise<Answer> {
    return readJson(await send({ ...call, method: 'GET', path: ['schema', ...path] }))
  }

  const action =
    (root: string, ...name: string[]) =>
    <Answer>(resource: string, request?: unknown, call?: CallOptions): Promise<Answer> =>
      post([root, resource, ...name], request, call)

  const dateFields = new DateFields((resource) => describe([resource]))

  const writeAction =
    (name: string) =>
    <Answer>(resource: string, request: unknown, call?: CallOptions): Promise<Answer> =>
      post(['write', resource, name], dateFields.inRequest(request, resource), call)

  async function* iterate<Row>(
    resource: string,
    request?: object,
    call?: CallOptions,
  ): AsyncGenerator<Row, void> {
    let position = {}
    for (;;) {
      const { data, page } = await post<Page<Row>>(
        ['query', resource],
        { ...request, ...position, count: 'none' },
        call,
      )
      yield* data
      if (!page.hasMore || data.length === 0) return
      // A resource without a key has no cursors.
      position = page.next === null ? { offset: page.offset + data.length } : { after: page.next }
    }
  }

  const loader: Connection['loader'] = (grid, resource, request = {}) =>
    gridLoader(send, () => writes, ['query', resource, grid], request)

  return {
    ...{ [connectionKey]: { send, loader } satisfies Connection },
    schema: (call) => describe([], call),
    describe: (resource, call) => describe([resource], call),
    query: action('query'),
    iterate,
    get: async (resource, key, request, call) =>
      tagged(
        await send({ ...call, method: 'GET', path: rowPath(resource, key), parameters: { ...request } }),
      ),
    count: action('query', 'count'),
    exists: action('query', 'exists'),
    distinct: action('query', 'distinct'),
    aggregate: action('query', 'aggregate'),
    read: (request, call) => post(['query'], request, call),
    export: (resource, request, call) =>
      send({ ...call, method: 'POST', path: ['query', resource, 'export'], body: request ?? {} }),
    explain: action('query', 'explain'),

    insert: (resource, rows, call) => post(['rows', resource], dateFields.inRows(resource, rows), call),
    async patch(resource, key, changes, call) {
      const body = dateFields.inRows(resource, changes)
      return tagged(await send({ ...call, method: 'PATCH', path: rowPath(resource, key), body }))
    },
    delete: async (resource, key, call) => {
      await send({ ...call, method: 'DELETE', path: rowPath(resource, key) })
    },
    upsert: writeAction('upsert'),
    updateWhere: writeAction('update'),
    deleteWhere: action('write', 'delete'),
    write: (request, call) => post(['write'], dateFields.inRequest(request), call),

    agGridSource: (resource, request, grid = {}) => agGridSource(loader('ag-grid', resource, request), grid),
    muiSource(resource, request, grid = {}) {
      dateFields.add(resource, grid.dateFields)
      return muiSource(loader('mui', resource, request), grid)
    },
    tanstackSource: (resource, request) => tanstackSource(loader('tanstack', resource, request)),
  }
}
