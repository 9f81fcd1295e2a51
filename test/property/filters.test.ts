import fc from 'fast-check'
import t from 'tap'
import { keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { filter, timeZone } from './arbitrary/filters.js'
import { queryAnswer } from './oracle/query.js'
import { property } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSame, assertSamePage, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const filtered = (depth) =>
  requestOn(keyedTables, (table) => merged(fc.record({ filter: filter(table, depth) }), someOf({ timeZone })))

let tried = 0
let splitting = 0

async function splitsAsEvaluated({ table, request }, data) {
  const totals = []
  for (const filter of [request.filter, { not: request.filter }]) {
    const side = { ...request, filter, select: tables[table].key }
    const answer = await ask(table, side)
    assertSamePage(answer, queryAnswer(data, table, side))
    totals.push(answer.page.total)
  }
  assertSame(totals[0] + totals[1], data[table].length)
  tried++
  if (!totals.includes(0)) splitting++
}

await property(
  t,
  'a condition and its `not` split a table as evaluated',
  { load, arbitrary: filtered(0), runs: 200 },
  splitsAsEvaluated,
)
await property(t, 'so does a nested filter', { load, arbitrary: filtered(3), runs: 100 }, splitsAsEvaluated)

t.ok(splitting > tried / 3, `${splitting} of ${tried} filters had rows on both sides`)
