// A plan from the cache must be the one that the planner would make, whatever the values.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { PlanCache } from '../../src/engine/plan-cache.js'
import { query } from '../../src/engine/query.js'
import { ShapeCache } from '../../src/engine/shape-cache.js'
import { Warnings } from '../../src/model/warnings.js'
import { among, keyedTables, merged, requestOn, someOf, weighted } from './arbitrary/common.js'
import { fragments, values } from './arbitrary/comparisons.js'
import { filter, timeZone } from './arbitrary/filters.js'
import { paging, sort } from './arbitrary/queries.js'
import { property } from './world/check.js'
import { guardedSettings } from './world/guarded.js'
import { openWorld } from './world/world.js'

const odd = ['', ' ', null, 'now-1d', 'ΟΔΟΣ', 'İ', 'I', '\0', 'x'.repeat(600), [], [1, 'a'], [null], [[1]]]
const anyValue = fc.oneof(fragments, among(odd), ...Object.values(values))
/** Most values change to one of their own sort, and some to anything. */
const change = weighted(
  [1, fc.constant((value) => value)],
  [4, fc.constant((value) => (typeof value === 'number' ? value + 1 : `${value}`.replace(/[1-8a-y]$/, '9')))],
  [2, anyValue.map((other) => () => other)],
)

function changed(request, changes) {
  let at = 0
  const next = (value) => changes[at++ % changes.length](value)
  return JSON.parse(JSON.stringify(request), (key, value) => {
    if (key !== 'value' || [value].flat().some((item) => item?.constructor === Object)) return value
    return Array.isArray(value) ? value.map(next) : next(value)
  })
}

const arbitrary = fc.tuple(
  requestOn(keyedTables, (table) =>
    merged(fc.record({ filter: filter(table, 1) }), someOf({ timeZone, sort: sort(table) }), paging),
  ),
  fc.array(fc.array(change, { minLength: 1, maxLength: 3 }), { minLength: 3, maxLength: 3 }),
)

/** All that a request gives but the rows: its statement, its cursors and its warnings, or its refusal. */
async function outcome({ model }, plans, table, request, claims) {
  const statements = []
  const read = async ({ text, values, pointers }) => {
    statements.push({ text, values, pointers })
    return [['1000', '', '0', '["1"]', '["2"]']]
  }
  const engine = { model, plans, shapes: new ShapeCache(), database: { read } }
  const context = { claims, startedAt: 1_700_000_000_000, warnings: new Warnings() }
  try {
    const { page } = await query(engine, table, request, context)
    return { statements, page, warnings: context.warnings.list() }
  } catch ({ code, message, pointer, hint }) {
    return { code, message, pointer, hint }
  }
}

const worlds = {
  'without policies': await openWorld(t),
  'with policies': await openWorld(t, guardedSettings),
}

for (const [name, { api }] of Object.entries(worlds)) {
  const { engine } = api.app.pgwhere.service
  const plans = new PlanCache(new ShapeCache())
  let planned = 0
  await property(t, name, { load() {}, arbitrary, runs: 150 }, async ([{ table, request }, variants]) => {
    for (const [tenant, sent] of [
      request,
      request,
      ...variants.map((changes) => changed(request, changes)),
    ].entries()) {
      const expected = await outcome(engine, new PlanCache(new ShapeCache()), table, sent, { tenant })
      assert.deepEqual(await outcome(engine, plans, table, sent, { tenant }), expected)
      if (expected.statements) planned++
    }
  })
  t.ok(planned > 150, `${planned} requests were planned`)
  if (name === 'without policies') t.ok(plans.hits > planned / 4, `${plans.hits} came from the cache`)
}
