// The engine answers a few shapes of request from the child table alone. Free generation seldom meets them.
import fc from 'fast-check'
import t from 'tap'
import { among, keyedTables, merged, requestOn, someOf, weighted } from './arbitrary/common.js'
import { valueOrNull } from './arbitrary/comparisons.js'
import { aggregateField, isOrdered, path } from './arbitrary/fields.js'
import { narrowed, overRelation } from './arbitrary/filters.js'
import { paging } from './arbitrary/queries.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { withOrphans } from './world/data.js'
import { caller, guardedSettings, visiblePart } from './world/guarded.js'
import { asLargeTables, tables } from './world/schema.js'
import { assertWalks } from './world/walk.js'
import { assertSame, assertSamePage, openWorld } from './world/world.js'

function byRelation(table) {
  const { key, columns } = tables[table]
  const indexed = [...key, ...['age', 'nick', 'legs', 'label'].filter((column) => column in columns)]
  const equality = among(indexed).chain((field) =>
    valueOrNull(columns[field]).map((value) => ({ field, operator: 'eq', value })),
  )
  const alternatives = fc.array(weighted([3, overRelation(table)], [1, equality]), {
    minLength: 2,
    maxLength: 3,
  })
  const filter = weighted(
    [3, overRelation(table)],
    [1, fc.record({ not: overRelation(table) })],
    [2, fc.record({ or: alternatives })],
  )
  return merged(
    fc.record({ filter }),
    someOf({ sort: among([key, key.map((column) => `-${column}`)]) }),
    paging,
  )
}

function byAggregate(table) {
  const children = path(table, ({ steps, many }) => many && steps.length <= 2)
  const item = fc
    .tuple(
      narrowed(aggregateField(children), 0).filter(isOrdered),
      among(['desc', 'desc', 'asc']),
      among(['last', 'last', undefined]),
    )
    .map(([{ field, where }, direction, nulls]) => ({ field, where, direction, nulls }))
  return fc.record({ sort: fc.tuple(item), limit: fc.integer({ min: 1, max: 3 }), offset: fc.nat(4) })
}

const withoutSecrets = (requests) =>
  requests.filter(({ request }) => !JSON.stringify(request).includes('secret'))
const relationFilters = withoutSecrets(requestOn(keyedTables, byRelation))
const aggregateSorts = withoutSecrets(requestOn(['cities', 'clubs', 'shelves'], byAggregate))

const worlds = [
  { name: 'without policies', ...(await openWorld(t, {}, asLargeTables)), seen: (data) => data },
  { name: 'with policies', ...(await openWorld(t, guardedSettings)), seen: visiblePart, headers: caller },
]

for (const { name, ask, seen, headers, ...world } of worlds) {
  const load = (data) => world.load(Object.assign(data, withOrphans(data)))
  await property(
    t,
    `conditions over a relation, ${name}`,
    { load, arbitrary: relationFilters, runs: 40 },
    ({ table, request }, data) => {
      const expected = queryAnswer(seen(data), table, request)
      const { filter } = request
      const { total } = queryAnswer(seen(data), table, { filter }).page
      return underEachStrategy(async () => {
        assertSamePage(await ask(table, request, headers), expected)
        assertSame((await ask(`${table}/count`, { filter }, headers)).total, total)
      })
    },
  )

  await property(
    t,
    `a sort by one aggregate, ${name}`,
    { load, arbitrary: aggregateSorts, runs: 15 },
    async ({ table, request }, data) => {
      const { sort, limit } = request
      const expected = queryAnswer(seen(data), table, request)
      await underEachStrategy(async () => assertSamePage(await ask(table, request, headers), expected))
      const askFrom = (cursor) => ask(table, { sort, limit, ...cursor }, headers)
      await assertWalks(askFrom, queryAnswer(seen(data), table, { sort }).data)
    },
  )
}
