// Sends generated requests to plain and to distributed tables with the same rows. Citus may refuse one, and say why,
// but must never answer differently.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { allTables, keyedTables, merged, requestOn } from '../property/arbitrary/common.js'
import { expressionsOver } from '../property/arbitrary/expressions.js'
import { matching, timeZone } from '../property/arbitrary/filters.js'
import { paging, projection, sort } from '../property/arbitrary/queries.js'
import { aggregateRequest, distinctRequest } from '../property/arbitrary/summaries.js'
import { write } from '../property/arbitrary/writes.js'
import { property } from '../property/world/check.js'
import { caller, guardedSettings } from '../property/world/guarded.js'
import { assertSame } from '../property/world/world.js'
import { openTwins } from './twins.js'
import { forOrgs } from './writes.js'

const { load, serve, restartIds, assertSameStored } = await openTwins(t)

const oneOrg = { field: 'org', operator: 'eq', value: 1 }
const policed = (more) => ({
  ...guardedSettings,
  resources: Object.fromEntries(
    Object.entries(guardedSettings.resources).map(([name, { policy }]) => [
      name,
      { policy: [...more, policy] },
    ]),
  ),
})
const setups = {
  'no policy': { settings: {}, orgs: [3, 1, 2, 1] },
  'a policy across shards': { settings: policed([]), orgs: [3, 1, 2, 1], headers: caller },
  'a policy on the distribution column': { settings: policed([oneOrg]), orgs: [1], headers: caller },
}

const sorted = (table) => merged(matching(table, 1), fc.record({ sort: sort(table) }))
const on = (route, tables, requestFor) =>
  requestOn(tables, requestFor).map(({ table, request }) => ({ path: `/query/${table}${route}`, request }))
const fields = (...names) => names.map((name) => [name])
const { expression } = expressionsOver({
  number: fields('age', 'balance', 'manager.age', 'number(prefs.rank)', 'sum(pets.weight)'),
  text: fields('nick', 'manager.nick', 'name.surname', 'city.name'),
  date: fields('born_on', 'manager.born_on'),
  moment: fields('seen_at', 'manager.seen_at'),
  boolean: fields('active'),
})
const computed = fc
  .tuple(fc.oneof(...['number', 'text', 'date', 'boolean'].map((type) => expression(type, 2))), timeZone)
  // A cursor holds the time of its request.
  .filter(([{ text }]) => !/now|today/.test(text))
  .chain(([{ text: field }, timeZone]) =>
    fc.constantFrom(
      {
        path: '/query/people',
        request: { select: [{ field, as: 'value' }], sort: [{ field }], limit: 20, timeZone },
      },
      { path: '/query/people/distinct', request: { field, timeZone } },
    ),
  )
const reads = fc.oneof(
  computed,
  computed,
  on('', allTables, (table) => matching(table, 2)),
  on('', allTables, (table) => merged(sorted(table), paging)),
  on('', keyedTables, (table) => merged(projection(table, 2), paging)),
  on('/count', allTables, (table) => matching(table, 1)),
  on('/exists', allTables, (table) => matching(table, 0)),
  on('/export', keyedTables, (table) =>
    merged(projection(table, 1), sorted(table), fc.constant({ format: 'ndjson' })),
  ),
  on('/distinct', allTables, distinctRequest),
  on('/aggregate', allTables, aggregateRequest),
)

for (const setup of Object.values(setups)) setup.send = await serve({ ...setup.settings, writes: true })

for (const [name, { send, orgs, headers }] of Object.entries(setups)) {
  const counts = { alike: 0, refused: 0 }

  /** Gives the answer, unless Citus has refused. */
  async function compared(method, path, body) {
    const { plain, citus } = await send(method, path, body, headers)
    if (citus.status === 501) {
      assert.match(citus.body.detail, /^Citus cannot/)
      counts.refused++
      return undefined
    }
    // A row that breaks two constraints may be refused for either.
    const [actual, expected] = [citus, plain].map(({ status, body, text }) =>
      status < 400 ? { status, answer: body ?? text } : { status, code: body.code },
    )
    assertSame(actual, expected)
    counts.alike++
    return plain
  }

  await property(
    t,
    `reads under ${name}`,
    { load, arbitrary: reads, runs: 150 },
    async ({ path, request }) => {
      const after = (await compared('POST', path, request))?.body?.page?.next
      if (!after) return
      const next = { ...request, offset: undefined, page: undefined, pageSize: undefined, limit: 5 }
      const before = (await compared('POST', path, { ...next, after }))?.body.page?.previous
      if (before) await compared('POST', path, { ...next, before })
    },
  )

  let firstId = 100
  await property(t, `writes under ${name}`, { load, arbitrary: write, runs: 60 }, async (generated) => {
    await restartIds((firstId += 100))
    if (await compared(...forOrgs(generated, orgs))) await assertSameStored()
    else await load(undefined, firstId)
  })

  t.ok(counts.refused * 3 < counts.alike, `${counts.alike} answers were alike, and ${counts.refused} refused`)
}
