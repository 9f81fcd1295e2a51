// Two databases differ only in what the caller may not see, so their servers must answer alike.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { allTables, among, keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { matching } from './arbitrary/filters.js'
import { gridRequest, grids } from './arbitrary/grids.js'
import { odataUrl } from './arbitrary/odata.js'
import { paging, projection, sort } from './arbitrary/queries.js'
import { aggregateRequest, distinctRequest } from './arbitrary/summaries.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { caller, guardedSettings, twinOf, visiblePart } from './world/guarded.js'
import { keyOf, tables } from './world/schema.js'
import { assertSamePage, openWorld } from './world/world.js'

const first = await openWorld(t, guardedSettings)
const second = await openWorld(t, guardedSettings)

async function load(data, seed) {
  const twin = twinOf(data, seed)
  assert.notDeepEqual(twin.people, data.people)
  await Promise.all([first.load(data), second.load(twin)])
}

/** Sends a request to both servers, and gives the answer that they agree on. */
async function askBoth(method, path, request?) {
  const [one, other] = await Promise.all(
    [first, second].map(async ({ api }) => {
      const { status, headers, text, body } = await api.send(method, path, request, caller)
      return { status, etag: headers.etag, text, body }
    }),
  )
  assert.deepEqual(one, other)
  const namesHiddenField =
    one.body?.code === 'unknown_field' && (path + JSON.stringify(request)).includes('secret')
  assert.ok([200, 404].includes(one.status) || namesHiddenField, one.text)
  return one
}

const query = (table) => merged(matching(table, 1), someOf({ sort: sort(table) }), projection(table, 1))
const pagedQuery = (table) => merged(query(table), paging)

const routes = {
  count: (table) => merged(matching(table, 1), someOf({ count: among(['exact', 'estimate']) })),
  exists: (table) => matching(table, 1),
  distinct: distinctRequest,
  aggregate: aggregateRequest,
  export: (table) => merged(query(table), someOf({ format: among(['csv', 'ndjson']) })),
  ...Object.fromEntries(grids.map((grid) => [grid, (table) => gridRequest(grid, table)])),
}

for (const [route, requestFor] of Object.entries(routes)) {
  await property(
    t,
    route,
    { load, arbitrary: requestOn(allTables, requestFor), runs: 12 },
    ({ table, request }) => askBoth('POST', `/query/${table}/${route}`, request),
  )
}

await property(
  t,
  'queries and their cursors',
  { load, arbitrary: requestOn(allTables, pagedQuery), runs: 25 },
  ({ table, request }) =>
    underEachStrategy(async () => {
      const after = (await askBoth('POST', `/query/${table}`, request)).body.page?.next
      const unpaged = { offset: null, page: null, pageSize: null }
      if (after) await askBoth('POST', `/query/${table}`, { ...request, ...unpaged, after })
    }),
)

const byKey = requestOn(keyedTables, (table) =>
  fc.record({ index: fc.nat(30), include: fc.subarray(Object.keys(tables[table].relations)) }),
)
await property(
  t,
  'rows by key, with their ETags',
  { load, arbitrary: byKey, runs: 30 },
  ({ table, request }, data) => {
    const key = keyOf(table, data[table][request.index % data[table].length])
    const search = request.include.length > 0 ? `?include=${request.include}` : ''
    return askBoth('GET', `/rows/${table}/${key.map(encodeURIComponent).join('/')}${search}`)
  },
)

/** Asks both servers, leaving out what differs by design: their addresses, and a batch's boundary. */
async function askBothOData(method, path, body?, headers = {}) {
  const [one, other] = await Promise.all(
    [first, second].map(async ({ api }) => {
      const { status, text } = await api.send(method, `/odata/${path}`, body, { ...caller, ...headers })
      return { status, text: text.replaceAll(api.url, '').replace(/batch_[\w-]+/g, '') }
    }),
  )
  assert.deepEqual(one, other)
  assert.ok([200, 204, 404].includes(one.status) || path.includes('secret'), one.text)
  if (!path.includes('secret')) assert.doesNotMatch(one.text, /"secret"/)
  return one
}

await property(
  t,
  'OData, with its next links and batches',
  { load, arbitrary: odataUrl, runs: 60 },
  async (url) => {
    const { text } = await askBothOData('GET', url, undefined, { prefer: 'odata.maxpagesize=3' })
    const next = /"@odata.nextLink":"\/odata\/([^"]*)/.exec(text)?.[1]
    if (!next) return
    const batch = `--b\r\nContent-Type: application/http\r\n\r\nGET ${next} HTTP/1.1\r\n\r\n\r\n--b--`
    const answer = await askBothOData('POST', '$batch', batch, {
      'content-type': 'multipart/mixed;boundary=b',
    })
    assert.match(answer.text, /HTTP\/1.1 200/)
  },
)

const aboutVisible = requestOn(keyedTables, pagedQuery).filter(
  ({ request }) => !JSON.stringify(request).includes('secret'),
)
await property(
  t,
  'a query sees exactly the visible rows',
  { load, arbitrary: aboutVisible, runs: 50 },
  async ({ table, request }, data) =>
    assertSamePage(await first.ask(table, request, caller), queryAnswer(visiblePart(data), table, request)),
)
