// The engine joins a path that a request uses several times, and groups children once. Free generation seldom repeats a path.
import fc from 'fast-check'
import t from 'tap'
import { statementsOf } from '../sql/support.js'
import { allTables, among, keyedTables, merged, requestOn, someOf, weighted } from './arbitrary/common.js'
import { aggregateField, isOrdered, path, plainField } from './arbitrary/fields.js'
import { conditionOn, filter, logic, narrowed } from './arbitrary/filters.js'
import { sortItem } from './arbitrary/queries.js'
import { queryAnswer } from './oracle/query.js'
import { aggregateAnswer, distinctAnswer } from './oracle/summaries.js'
import { property, underEachStrategy } from './world/check.js'
import { withOrphans } from './world/data.js'
import { caller, guardedSettings, visiblePart } from './world/guarded.js'
import { asLargeTables, tables } from './world/schema.js'
import { assertSame, assertSamePage, openWorld } from './world/world.js'

const isPlain = ({ steps }) => steps.length > 0 && !/\d/.test(steps.join('.'))
const hasParent = (table) => Object.values(tables[table].relations).some(({ many }) => !many)
const few = (arbitrary, minLength = 1) => fc.array(arbitrary, { minLength, maxLength: 3 })
const named = (fields) =>
  fields.map(({ field, where }, index) => ({ field, as: `v${index}`, ...(where && { where }) }))

/** The values and the aggregates along one to-one path and one to-many path. */
const alongTwoPaths = (table, build) =>
  fc
    .tuple(
      path(table, (each) => !each.many && (isPlain(each) || (!hasParent(table) && each.steps.length === 0))),
      path(table, (each) => isPlain(each) && each.many),
    )
    .chain(([toOne, toMany]) => {
      const [values, aggregates] = [plainField(fc.constant(toOne)), aggregateField(fc.constant(toMany))]
      const counts = fc.constant({
        field: `count(${toMany.steps.join('.')})`,
        type: 'int',
        over: toMany.table,
      })
      return build({ toOne, values, aggregates: narrowed(weighted([3, aggregates], [1, counts]), 0) })
    })

function conditions(table, { values, aggregates }) {
  const broad = among(Object.keys(tables[table].columns)).map((field) => ({ field, operator: 'isNotNull' }))
  const [onValue, onAggregate] = [conditionOn(values), conditionOn(aggregates)]
  return weighted(
    [3, onAggregate],
    [2, logic(onAggregate)],
    [2, fc.tuple(onAggregate, fc.oneof(broad, filter(table, 0)))],
    [3, few(fc.oneof(onValue, logic(onValue), onAggregate), 2)],
  )
}

const queries = (table) =>
  alongTwoPaths(table, (fields) => {
    const field = fc.oneof(fields.values, fields.aggregates)
    return merged(
      weighted([5, fc.record({ filter: conditions(table, fields) })], [1, fc.constant({})]),
      someOf({ sort: few(field.filter(isOrdered).chain(sortItem)), limit: fc.nat(4) }),
      fc.record({ select: few(field, 2).map(named) }),
    )
  })

const summaries = (table) =>
  alongTwoPaths(table, (fields) => {
    const measure = fc.oneof(fields.aggregates, narrowed(aggregateField(fc.constant(fields.toOne)), 0))
    const groupBy = fc.array(
      fields.values.filter(isOrdered).map(({ field }) => field),
      { maxLength: 1 },
    )
    return merged(
      fc.record({ groupBy, select: few(measure, 2).map(named) }),
      someOf({ filter: conditions(table, fields), totals: fc.boolean() }),
    )
  })

const relatedValues = (table) =>
  merged(
    plainField(path(table, (each) => isPlain(each) && each.many))
      .filter(isOrdered)
      .map(({ field }) => ({ field })),
    someOf({ filter: filter(table, 0) }),
  )

const byCity = merged(
  fc.record({
    groupBy: fc.uniqueArray(among(['city.name', 'city.size', 'lower(city.name)']), { minLength: 1 }),
    select: few(narrowed(aggregateField(path('people', ({ steps }) => steps.length === 0)), 0)).map(named),
  }),
  someOf({ filter: filter('people', 0) }),
).map((request) => ({ table: 'people', request }))

const withoutSecrets = (requests) =>
  requests.filter(({ request }) => !JSON.stringify(request).includes('secret'))

const worlds = [
  {
    name: 'without policies',
    ...(await openWorld(t, { limits: { relations: 200 } }, asLargeTables)),
    seen: (data) => data,
  },
  {
    name: 'with policies',
    ...(await openWorld(t, { ...guardedSettings, limits: { relations: 200 } }, asLargeTables)),
    seen: visiblePart,
    headers: caller,
  },
]

const statements = await statementsOf(async () => {
  for (const { name, ask, seen, headers, ...world } of worlds) {
    const load = (data) => world.load(Object.assign(data, withOrphans(data)))
    await property(
      t,
      `rows, ${name}`,
      { load, arbitrary: withoutSecrets(requestOn(keyedTables, queries)), runs: 60 },
      async ({ table, request }, data) => {
        const expected = queryAnswer(seen(data), table, request)
        await underEachStrategy(async () => assertSamePage(await ask(table, request, headers), expected))
        const { total } = await ask(`${table}/count`, { filter: request.filter }, headers)
        assertSame(total, expected.page.total)
      },
    )
    await property(
      t,
      `the values of related rows, ${name}`,
      { load, arbitrary: withoutSecrets(requestOn(allTables, relatedValues)), runs: 20 },
      async ({ table, request }, data) =>
        assertSamePage(
          await ask(`${table}/distinct`, request, headers),
          distinctAnswer(seen(data), table, request),
        ),
    )
    await property(
      t,
      `groups, ${name}`,
      {
        load,
        arbitrary: withoutSecrets(weighted([3, requestOn(allTables, summaries)], [1, byCity])),
        runs: 80,
      },
      async ({ table, request }, data) =>
        assertSamePage(
          await ask(`${table}/aggregate`, request, headers),
          aggregateAnswer(seen(data), table, request),
        ),
    )
  }
})

t.test('these requests reach every rewrite', async (t) => {
  const rewrites = {
    'a condition on a joined row': /left join "public"\."\w+" (t\d+) on .* where .*\1\."\w+" is not null/,
    'a filter on grouped children': /on false\)/,
    'keys as an array': /"id" = any\(array\(select c\d/,
    'a join to grouped children': /left join \(select .* group by [\d, ]+\) t\d+ on/,
    'groups of the kept rows alone':
      /left join \(select [^;]*? from "public"\."\w+" t\d+ where exists \(select 1 from "public"\."\w+" t0/,
    'groups before the join': /group by [\d, ]+\) t0 left join/,
    'distinct values for all rows at once': /, \(select distinct /,
    'a shared scan for each row': /left join lateral/,
    'a shared path in the answer': /from \(select\) o left join (lateral|"public")/,
    'measures in one scan': /filter \(where [^;]* c\d, [^;]* from "public"\."\w+" t0, "public"/,
  }
  for (const [name, pattern] of Object.entries(rewrites))
    t.ok(
      statements.some(({ text }) => pattern.test(text)),
      name,
    )
})
