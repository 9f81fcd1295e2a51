import fc from 'fast-check'
import t from 'tap'
import { among, keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { path, plainField } from './arbitrary/fields.js'
import { conditionOn, filter, timeZone } from './arbitrary/filters.js'
import { queryAnswer } from './oracle/query.js'
import { property } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSame, assertSamePage, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const filtered = (depth) =>
  requestOn(keyedTables, (table) => merged(fc.record({ filter: filter(table, depth) }), someOf({ timeZone })))

/** The type is drawn first, or integer columns would crowd out those with more operators. */
const ownFields = plainField(path('people', ({ steps }) => steps.length === 0))
const types = ['text', 'text', 'text', 'json', 'numeric', 'mood', 'date', 'timestamp', '[]']
const onOwnField = fc.record({
  table: fc.constant('people'),
  request: fc.record({
    filter: conditionOn(among(types).chain((name) => ownFields.filter(({ type }) => type.includes(name)))),
    timeZone,
  }),
})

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
  'every operator and its `not` split a table as evaluated',
  { load, arbitrary: onOwnField, runs: 150 },
  splitsAsEvaluated,
)
await property(
  t,
  'so does a condition on any field',
  { load, arbitrary: filtered(0), runs: 150 },
  splitsAsEvaluated,
)
await property(t, 'so does a nested filter', { load, arbitrary: filtered(3), runs: 100 }, splitsAsEvaluated)

t.ok(splitting > tried / 3, `${splitting} of ${tried} filters had rows on both sides`)
