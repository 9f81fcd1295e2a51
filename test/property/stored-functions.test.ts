import fc from 'fast-check'
import t from 'tap'
import { until } from '../database/support.js'
import { keyedTables, merged, requestOn } from './arbitrary/common.js'
import { matching } from './arbitrary/filters.js'
import { paging, projection, sort } from './arbitrary/queries.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { assertSamePage, openWorld } from './world/world.js'

const { api, database, load, ask } = await openWorld(t, { functions: true, schemaPollMs: 50 })
const definitions = keyedTables.map(
  (table) =>
    `create function all_${table}() returns setof ${table} stable language sql as 'select * from ${table}'`,
)
await database.query(definitions.join(';'))
await until(async () => (await api.get(`/schema/all_${keyedTables[0]}`)).status === 200)

const requests = requestOn(keyedTables, (table) =>
  merged(projection(table, 1), matching(table, 2), fc.record({ sort: sort(table) }), paging),
)
await property(
  t,
  "a function that returns a table's rows answers as the table does",
  { load, arbitrary: requests, runs: 40 },
  ({ table, request }, data) => {
    const expected = queryAnswer(data, table, request)
    return underEachStrategy(async () => assertSamePage(await ask(`all_${table}`, request), expected))
  },
)
