import fc from 'fast-check'
import t from 'tap'
import { keyedTables, merged, requestOn } from './arbitrary/common.js'
import { matching } from './arbitrary/filters.js'
import { paging, projection, sort } from './arbitrary/queries.js'
import { sortItem } from './oracle/order.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSame, assertSamePage, assertSameRows, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const sorted = (table) => merged(matching(table, 1), fc.record({ sort: sort(table) }))

function answersAsEvaluated({ table, request }, data) {
  const expected = queryAnswer(data, table, request)
  return underEachStrategy(async () => assertSamePage(await ask(table, request), expected))
}

const pages = requestOn(keyedTables, (table) =>
  merged(sorted(table), paging, fc.constant({ select: tables[table].key })),
)
await property(t, 'sorted pages and their totals', { load, arbitrary: pages, runs: 80 }, answersAsEvaluated)

const shaped = requestOn(keyedTables, (table) => merged(projection(table, 2), sorted(table), paging))
await property(t, 'select and include', { load, arbitrary: shaped, runs: 40 }, answersAsEvaluated)

const keyless = fc.tuple(sorted('notes'), fc.integer({ min: 3, max: 7 }))
await property(
  t,
  'a table without a key pages without repeats',
  { load, arbitrary: keyless, runs: 10 },
  ([sent, limit], data) => {
    const sortValues = sent.sort
      .map(sortItem)
      .map(({ field, where }, index) => ({ field, where, as: `by${index}` }))
    const request = { ...sent, select: ['*', ...sortValues] }
    const expected = queryAnswer(data, 'notes', request).data
    const order = (rows) => rows.map((row) => sortValues.map(({ as }) => row[as]))

    return underEachStrategy(async () => {
      const rows = []
      for (let offset = 0; offset <= expected.length; offset += limit) {
        rows.push(...(await ask('notes', { ...request, limit, offset })).data)
      }
      assertSame(order(rows), order(expected))
      assertSameRows(rows, expected)
    })
  },
)
