import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { operators } from '../../src/language/operators.js'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'

const { url } = await createDatabase(
  t,
  `${edgeSql}
  create table kinds (id uuid primary key, small smallint, big bigint, exact numeric(6, 2), single real, yes boolean,
    day date, wall timestamp, instant timestamptz, clock time, zoned timetz, span interval, bytes bytea, address inet,
    days daterange, spot point, doc json, numbers int[], moods mood[], words tsvector, price money, bits bit(3));
  insert into kinds (id) values (gen_random_uuid());`,
)
const api = await startApi(t, url, { log: { level: 'error' } })
const runs = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 300) }

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(''))
const awkward = [
  ...'"\'\\%_?$,.()[]{}*-+:/ \0\n',
  '\ud800',
  '😀',
  'é',
  '""',
  '$1',
  '__proto__',
  'constructor',
  'null',
]

const name = fc.constantFrom(
  ...'id name given_names nick age mood tags prefs born_on seen_at city manager pets visits clubs weight cost 0 1 99999999999 *'.split(
    ' ',
  ),
)
const path = fc
  .array(fc.oneof({ arbitrary: name, weight: 9 }, joined(awkward, 2)), { minLength: 1, maxLength: 3 })
  .map((parts) => parts.join('.'))
const functions =
  'count countDistinct sum avg min max lower trim length abs year weekday hour date any all none'.split(' ')
const called = (inner: fc.Arbitrary<string>) =>
  fc.tuple(fc.constantFrom(...functions), inner).map(([f, argument]) => `${f}(${argument})`)
const field = fc.oneof(
  name,
  path,
  called(path),
  called(called(name)),
  joined([...awkward, 'pets', 'count'], 6),
)

const valueText = fc.oneof(
  joined([...awkward, ...'0 1 12 31 2024 99999 e E T Z Dec P true NaN Infinity now Happy'.split(' ')], 7),
  fc.constantFrom(
    '2024-02-30',
    '0000-01-01',
    '2024-03-10T25:00',
    '2024-03-10T01:00+99:00',
    '294277-01-01',
    '1e-400',
    '1e400',
    '32768',
    'P9999999999Y',
  ),
)
const scalar = fc.oneof(valueText, fc.double(), fc.integer(), fc.boolean(), fc.constant(null))
const value = fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 3 }), fc.jsonValue({ maxDepth: 2 }))
const operator = fc.constantFrom(...operators)

/** Passes when every request is answered or refused as a problem, and some are of each. */
function fuzz(title: string, requests: fc.Arbitrary<{ url: string; body?: object | string }>) {
  t.test(title, async (t) => {
    const statuses = new Set<number>()
    const property = fc.asyncProperty(requests, async (request) => {
      const answer = await api.app.inject({ method: request.body === undefined ? 'GET' : 'POST', ...request })
      statuses.add(answer.statusCode)
      if (answer.statusCode === 200) return void answer.json()
      assert.ok(answer.statusCode >= 400 && answer.statusCode < 500, answer.body)
      assert.match(String(answer.headers['content-type']), /problem\+json/)
      assert.doesNotMatch(answer.json().detail, /pg_catalog|\bselect .* from\b|\n\s+at /)
    })
    await fc.assert(property, runs)
    t.ok(statuses.has(200) && statuses.has(400), 'some were answered and some refused')
  })
}

fuzz(
  'fields',
  fc.tuple(field, operator, value, fc.nat(7)).map(([field, operator, value, use]) => {
    const uses: [string, object][] = [
      ['', { filter: { field, operator, value } }],
      ['', { filter: { field: 'age', operator, valueField: field } }],
      ['', { sort: [field] }],
      ['', { select: [field] }],
      ['', { include: [field] }],
      ['', { search: 'a', searchFields: [field] }],
      ['/distinct', { field }],
      ['/aggregate', { groupBy: [field] }],
    ]
    return { url: `/query/people${uses[use][0]}`, body: uses[use][1] }
  }),
)

const columns: string[] = (await api.get('/schema/kinds')).body.fields.map(
  ({ name }: { name: string }) => name,
)
const condition = fc.record({ field: fc.constantFrom(...columns, 'doc.a'), operator, value })
fuzz(
  'values',
  condition.map((filter) => ({ url: '/query/kinds', body: { filter } })),
)

const escaped = (text: string) => encodeURIComponent(Buffer.from(text).toString())
const loose = joined([...',"%+&={[', '%2', '%FC', '%00', 'null', 'a', '1', 'filter='], 6)
fuzz(
  'URLs',
  fc
    .oneof(
      fc.tuple(name, operator, valueText).map((parts) => `/query/people?filter=${escaped(parts.join())}`),
      fc.tuple(name, operator, loose).map((parts) => `/query/people?filter=${parts.join()}`),
      fc
        .tuple(fc.constantFrom('sort', 'limit', 'page', 'offset', 'search', 'timeZone', 'filter'), valueText)
        .map(([key, text]) => `/query/people?${key}=${escaped(text)}`),
      fc
        .tuple(fc.constantFrom('people', 'kinds', 'events', 'events/1'), valueText)
        .map(([start, key]) => `/rows/${start}/1${escaped(key)}`),
    )
    .map((url) => ({ url })),
)

/** Bytes with a few of them replaced. */
function damaged(bytes: Buffer) {
  const edit = fc.tuple(
    fc.nat(bytes.length - 1),
    fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('09"[]{},:-e'))),
  )
  return fc.array(edit, { maxLength: 3 }).map((edits) => {
    const copy = Buffer.from(bytes)
    for (const [at, byte] of edits) copy[at] = byte
    return copy
  })
}

const sort = ['seen_at', '-age', 'mood', 'count(pets)']
const cursor: string = (await api.post('/query/people', { sort, limit: 2 })).body.page.next
fuzz(
  'cursors',
  fc
    .tuple(
      fc.constantFrom('after', 'before'),
      fc.oneof(
        damaged(Buffer.from(cursor)).map(String),
        damaged(Buffer.from(cursor, 'base64url')).map((bytes) => bytes.toString('base64url')),
        fc.json().map((json) => Buffer.from(json).toString('base64url')),
      ),
    )
    .map(([key, text]) => ({ url: '/query/people', body: { sort, [key]: text } })),
)

const saved = JSON.stringify({
  filter: {
    or: [
      { field: 'pets', operator: 'any', value: { field: 'weight', operator: 'between', value: [1.5, 20] } },
    ],
  },
  include: [{ field: 'pets', limit: 1 }],
  page: 1,
})
const keys =
  'filter field operator value and or not sort select include limit offset page pageSize count as where'.split(
    ' ',
  )
const { tree } = fc.letrec((tie) => ({
  tree: fc.dictionary(
    fc.constantFrom(...keys),
    fc.oneof(
      { maxDepth: 3 },
      fc.oneof(scalar, name, operator),
      tie('tree'),
      fc.array(tie('tree'), { maxLength: 2 }),
    ),
    { maxKeys: 3 },
  ),
}))
fuzz(
  'bodies',
  fc
    .oneof(
      damaged(Buffer.from(saved)),
      damaged(Buffer.from(`\uFEFF${saved}`, 'utf16le')),
      tree.map((body) => JSON.stringify(body)),
    )
    .map((body) => ({ url: '/query/people', body })),
)
