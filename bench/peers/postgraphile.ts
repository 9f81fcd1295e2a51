// PostGraphile for production, on Node's own HTTP server. It caches parsed queries and prepares statements.
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { postgraphile } from 'postgraphile'
import connectionFilter from 'postgraphile-plugin-connection-filter'
import { openPool } from './session.js'

const handler = postgraphile(openPool(), 'public', {
  appendPlugins: [connectionFilter as never],
  graphileBuildOptions: { connectionFilterRelations: true },
  simpleCollections: 'both',
  disableDefaultMutations: true,
  disableQueryLog: true,
  legacyRelations: 'omit',
})
await handler.getGraphQLSchema()

const server = createServer(handler).listen(0, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
)
