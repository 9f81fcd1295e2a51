import fc from 'fast-check'
import createKnex from 'knex'
import t, { type Test } from 'tap'
import { createPgwhere } from '../../src/index.js'
import { arrayLiteral, ListBuilder } from '../../src/model/array-literal.js'
import { defaultLimits } from '../../src/model/limits.js'
import { replacer, withoutDoubledQuotes } from '../../src/model/long-text.js'
import { forItems, inSlices, mapItems, once } from '../../src/model/slices.js'
import { jsonText } from '../../src/model/values.js'
import { parseJson } from '../../src/request/json.js'
import { is, ok, refused, writable } from '../writes/support.js'

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index)

/** Makes each time slice end at its first chance, by a clock that jumps only while it is read for that. */
function interruptAlways(t: Test) {
  const now = performance.now.bind(performance)
  let jumps = 0
  performance.now = () => (new Error().stack?.split('\n')[2]?.includes('slices.') ? ++jumps * 1000 : now())
  t.teardown(() => void (performance.now = now))
}

t.test('interrupted work takes each step once, and lets others run', async (t) => {
  interruptAlways(t)
  const steps: number[] = []
  let [calls, othersRan] = [0, false]
  setImmediate(() => (othersRan = true))
  const result = await inSlices(() => {
    calls++
    return mapItems(numbers(10), (tens) => mapItems(numbers(10), (ones) => steps.push(tens * 10 + ones) - 1))
  })
  t.strictSame([steps, result.flat(), othersRan], [numbers(100), numbers(100), true])
  t.ok(calls > 5)

  const changeCourse = () => (calls++ % 2 ? once(() => 1) : forItems(numbers(100), () => {}))
  await t.rejects(inSlices(changeCourse), /another course/)
})

t.test('the quick ways with long texts give what the plain ones do', async (t) => {
  const piece = fc.constantFrom('a', '"', '\\', ',', '\n', 'é', '😀', '\ud800')
  const text = fc.array(piece, { maxLength: 300, size: 'max' }).map((pieces) => pieces.join(''))
  const replace = replacer({ '"': '\\"', a: '' })
  const holds = fc.property(fc.array(text, { minLength: 60, maxLength: 70 }), (texts) => {
    const builder = new ListBuilder()
    texts.forEach((each) => builder.add(each))
    const list = builder.list()
    return (
      arrayLiteral(list) === `{${texts.map((each) => `"${each.replace(/["\\]/g, '\\$&')}"`)}}` &&
      JSON.stringify(list) === JSON.stringify(texts) &&
      texts.every((each) => replace(each) === each.replaceAll('"', '\\"').replaceAll('a', '')) &&
      texts.every((each) => withoutDoubledQuotes(each.replaceAll('"', '""')) === each)
    )
  })
  t.doesNotThrow(() => fc.assert(holds, { seed: 1, numRuns: 20 }))
})

t.test('JSON with more lists than are built reads the same', async (t) => {
  const tail = '{"7":[1.0,{"__proto__":[]}],"a":{"b":"\\n"}}'
  const text = `[[${Array(60_000).fill('[[]]')}],${tail}]`
  const value = await inSlices(() => parseJson(text, defaultLimits))
  t.ok(jsonText(value) === text)
  t.throws(() => parseJson(text.replace('"b"', '"b":1,"b"'), defaultLimits), { pointer: '/1/a/b' })
})

const columns = numbers(8).map((index) => `c${index}`)
const sql = `
  create type pair as (n int, words text[]);
  create table things (id int primary key, name text, at timestamptz, nums int[], doc jsonb, hosts inet[], pairs pair[],
    parent_id int references things);
  insert into things (id, name, at, nums, doc) select i, 'n"' || i, '2024-01-01 12:00Z'::timestamptz + i * interval '1 day',
    array[i], jsonb_build_object('a', i) from generate_series(1, 300) i;
  create table sparse (id int primary key, ${columns.map((name) => `${name} text default 'none'`)});
  create view widths as select i as id, repeat('x', i * i % 9000) as body from generate_series(1, 400) i`

t.test('requests that are interrupted again and again', async (t) => {
  const api = await writable(t, sql, { limits: { conditions: 20, writeRows: 400 } })
  interruptAlways(t)
  const total = async (filter: unknown) => ok(await api.post('/query/things/count', { filter })).total
  const even = numbers(100).map((index) => 2 * index + 2)
  const days = even.map((day) => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10))

  await t.test('match the same rows', async (t) => {
    const filters = [
      is('id', even, 'in'),
      is('at', days, 'in'),
      {
        ...is(
          'name',
          even.map((id) => `N"${id}`),
          'in',
        ),
        caseSensitive: false,
      },
      { field: ['id', 'name'], operator: 'in', value: even.map((id) => [id, `n"${id}`]) },
      is('doc.a', [...even, 'x', true], 'in'),
      is(
        'doc',
        even.map((a) => ({ a })),
        'in',
      ),
      is('nums', even, 'hasAny'),
    ]
    for (const filter of filters) t.equal(await total(filter), 100)
    t.equal(await total(filters), 100)
    const { bindings } = ok(await api.post('/query/things/explain', { filter: is('id', even, 'in') }))
    t.strictSame(bindings.find(Array.isArray), even.map(String))
  })

  await t.test('find long words and patterns', async (t) => {
    const word = '%_\\'.repeat(2000)
    const rows = [
      { id: 1001, c0: `a${word}z` },
      { id: 1002, c7: word },
      { id: 1003, c7: 'ab\\'.repeat(2000) },
    ]
    ok(await api.post('/rows/sparse', rows))
    const ids = async (request: object) =>
      ok(await api.post('/query/sparse', { ...request, sort: 'id' })).data.map(({ id }: { id: number }) => id)
    t.strictSame(await ids({ search: ` ${word}\n${word} ` }), [1001, 1002])
    t.strictSame(
      await ids({ filter: { or: [is('c7', word, 'contains'), is('c0', word, 'startsWith')] } }),
      [1002],
    )
    const like = (pattern: string) => api.post('/query/sparse', { filter: is('c7', pattern, 'like') })
    refused(t, await like('\\'.repeat(5001)), 'invalid_value', '/filter/value')
    t.equal((await like('\\'.repeat(5000))).status, 200)
    refused(
      t,
      await api.post('/query/things', { search: numbers(30).join(' ') }),
      'limit_exceeded',
      '/search',
    )
  })

  await t.test('are refused at the same place', async (t) => {
    const count = (filter: unknown) => api.post('/query/things/count', { filter })
    refused(
      t,
      await count([is('id', even, 'in'), is('id', [...even, 'x'], 'in')]),
      'invalid_value',
      '/filter/1/value/100',
    )
    const repeated = '{"filter":[{"field":"id","field":"id"}]}'
    refused(t, await api.post('/query/things/count', repeated), 'invalid_request', '/filter/0/field')
    refused(t, await api.get('/query/things/count?filter=id'), 'invalid_request', '/filter')
    // Each JSON type in a list counts as a condition.
    const mixed = (lists: number) => Array(lists).fill(is('doc.a', ['x', ...even], 'in'))
    t.equal(await total(mixed(10)), 100)
    refused(t, await count(mixed(11)), 'limit_exceeded', '/filter/10')
    const insert = (from: number, rows: number) => ({
      resource: 'things',
      action: 'insert',
      rows: numbers(rows).map((index) => ({ id: from + index })),
    })
    const batch = (rows: number) =>
      api.post('/write', { dryRun: true, operations: [insert(1000, 200), insert(2000, rows)] })
    t.equal((await batch(200)).status, 200)
    refused(t, await batch(201), 'limit_exceeded', '/operations/1/rows')
    const hosts = [...Array(50).fill('::1'), 'bad', 'bad']
    refused(
      t,
      await api.post('/rows/things', [
        { id: 900, hosts },
        { id: 901, nums: even },
      ]),
      'invalid_value',
      '/0/hosts/50',
    )
  })

  await t.test('store the same values', async (t) => {
    for (const [id, mark] of [
      [500, ''],
      [510, '\x1e\x1f'],
    ] as const) {
      const words = ['"\\😀'.repeat(70_000), 'NULL', null]
      const rows = [
        { id, name: mark + 'a'.repeat(300_000), nums: [even, even], pairs: [{ n: 1, words }], doc: { even } },
        { id: id + 1, name: '', nums: null, pairs: [], doc: null },
        { id: id + 2, name: null, nums: [], pairs: null, doc: [] },
      ]
      const { data } = ok(await api.post('/rows/things?select=id,name,nums,pairs,doc', rows))
      t.ok(JSON.stringify(data) === JSON.stringify(rows))
    }
    const values = ['-', '', null, '+"\\']
    const rows = numbers(320).map((id) => ({ id, [columns[id % 8]!]: values[(id >> 3) % 4] }))
    const defaults = Object.fromEntries(columns.map((name) => [name, 'none']))
    t.strictSame(
      ok(await api.post('/rows/sparse', rows)).data,
      rows.map((row) => ({ ...defaults, ...row })),
    )
    t.match(ok(await api.post('/write/sparse/upsert', { rows })), { unchanged: 320 })
  })

  await t.test('merge a patch to its last level', async (t) => {
    const headers = { 'content-type': 'application/merge-patch+json' }
    const patch = async (doc: object) => ok(await api.patch('/rows/things/1?select=doc', { doc }, headers))
    const marks = '}]"\\'.repeat(2000)
    await patch({ b: { c: { kept: 1, dropped: 1 } } })
    t.strictSame((await patch({ marks, list: [{ '[': {} }], b: { c: { dropped: null } } })).data.doc, {
      a: 1,
      marks,
      list: [{ '[': {} }],
      b: { c: { kept: 1 } },
    })
  })

  await t.test('read the same from grids and forms', async (t) => {
    const grid = async (name: string, body: unknown, type?: string) =>
      ok(await api.post(`/query/things/${name}`, body, type ? { 'content-type': type } : {}))
    t.equal((await grid('ag-grid', { filterModel: { at: { values: [...days, 'x'] } } })).rowCount, 100)
    const pairs = [
      ['filter[0][field]', 'id'],
      ['filter[0][type]', 'in'],
      ...numbers(1500).map((index) => ['filter[0][value][]', String(even[index % 100])]),
    ] as [string, string][]
    const expected = await grid('tabulator', { filter: [{ field: 'id', type: 'in', value: even }] })
    t.strictSame(
      await grid('tabulator', String(new URLSearchParams(pairs)), 'application/x-www-form-urlencoded'),
      expected,
    )
    const parts = pairs.map(
      ([key, value]) => `--b\r\nContent-Disposition: form-data; name="${key}"\r\n\r\n${value}\r\n`,
    )
    t.strictSame(
      await grid('tabulator', `${parts.join('')}--b--\r\n`, 'multipart/form-data; boundary=b'),
      expected,
    )
  })

  await t.test('an export of rows of all widths has each once, in order', async (t) => {
    const { text } = await api.get('/query/widths/export?format=ndjson&sort=-id')
    const rows = numbers(400).map((index) => ({
      id: 400 - index,
      body: 'x'.repeat((400 - index) ** 2 % 9000),
    }))
    t.ok(text === rows.map((row) => `${JSON.stringify(row)}\n`).join(''))
  })

  await t.test("a long list works in a caller's own builder", async (t) => {
    const knex = createKnex({ client: 'pg', connection: api.database.url })
    const pgwhere = await createPgwhere({ knex })
    t.teardown(() => pgwhere.close().then(() => knex.destroy()))
    const filter = { field: 'name', operator: 'in', value: even.map((id) => `n"${id}`) } as const
    t.strictSame(
      await pgwhere.where(knex('things'), 'things', filter).clone().orderBy('id').pluck('id'),
      even,
    )
  })
})
