import { join } from 'node:path'
import { build } from 'esbuild'
import t from 'tap'
import * as surface from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const { createClient, ProblemError } = surface

const database = await createDatabase(
  t,
  `create table notes (id bigint primary key, "a,b" text, score float8, at timestamptz);
   insert into notes select n, 'note ' || n, nullif(n % 3, 0), '2024-01-01Z'::timestamptz + n * interval '1 day' from generate_series(1, 7) n;
   insert into notes values (9007199254740993, 'big', 'infinity', null);
   create view scores as select score from notes;
   create table "odd/table?" (a text, b text, primary key (a, b));
   insert into "odd/table?" values ('x/y', '50% #1?é')`,
)
const { url } = await startApi(t, database.url)
const api = createClient(`${url}/`)
const scored = { field: 'score', operator: 'eq', value: 1 } as const

async function collect<Row>(rows: AsyncIterable<Row>) {
  const all = []
  for await (const row of rows) all.push(row)
  return all
}

t.test('each read reaches its route', async (t) => {
  t.strictSame((await api.schema()).resources.map(({ name }) => name).sort(), [
    'notes',
    'odd/table?',
    'scores',
  ])
  t.strictSame((await api.describe('odd/table?')).key, ['a', 'b'])
  t.match(await api.query('notes', { filter: scored, sort: ['-id'], limit: 1 }), {
    data: [{ id: 7 }],
    page: { total: 3 },
  })
  t.strictSame(await api.count('notes'), { total: 8, totalIsExact: true })
  t.strictSame(await api.exists('notes', { search: 'nothing' }), { exists: false })
  t.strictSame((await api.distinct('notes', { field: 'score', limit: 1 })).data, [{ value: 1, count: 3 }])
  t.strictSame((await api.aggregate('notes', { filter: scored, select: ['max(id)'] })).data, [
    { 'max(id)': 7 },
  ])
  t.match(await (await api.export('notes', { filter: scored, select: ['id'] })).text(), /id\s+1\s+4\s+7\s+$/)
  t.match((await api.explain('notes', { filter: scored })).sql, /"notes"/)
})

t.test('keys and names survive the URL', async (t) => {
  t.strictSame((await api.get('odd/table?', ['x/y', '50% #1?é'])).data, { a: 'x/y', b: '50% #1?é' })
  const row = await api.get('notes', 9007199254740993n, { select: ['a,b', { field: 'id', as: 'n' }] })
  t.strictSame(row.data, { 'a,b': 'big', n: '9007199254740993' })
  t.match(row.etag, /^".+"$/)
  await t.rejects(api.get('odd/table?', ['x', '..']), TypeError)
  await t.rejects(api.get('notes', undefined as never), TypeError)
})

t.test('values without a JSON form keep their meaning', async (t) => {
  const ids = async (field: string, value: unknown) =>
    (await api.query('notes', { filter: { field, operator: 'eq', value } })).data.map(({ id }) => id)
  t.strictSame(await ids('id', 9007199254740993n), ['9007199254740993'])
  t.strictSame(await ids('score', Infinity), ['9007199254740993'])
  t.strictSame(await ids('score', NaN), [])
  t.strictSame(await ids('at', new Date('2024-01-03')), [2])
  await t.rejects(ids('at', new Date('soon')), TypeError)
})

t.test('iterate', async (t) => {
  const bodies: Record<string, unknown>[] = []
  const watched = createClient(url, {
    fetch: (address, init) => {
      bodies.push(JSON.parse(init.body as string))
      return fetch(address, init)
    },
  })
  const sort = ['-score']
  t.strictSame(
    await collect(watched.iterate('notes', { sort, limit: 3 })),
    (await api.query('notes', { sort })).data,
  )
  t.strictSame(
    bodies.map(({ after, count }) => [typeof after, count]),
    [
      ['undefined', 'none'],
      ['string', 'none'],
      ['string', 'none'],
    ],
  )
  t.strictSame(
    await collect(api.iterate('scores', { limit: 3 })),
    (await api.query('scores')).data,
    'without a key',
  )
  t.strictSame(await collect(api.iterate('notes', { limit: 0 })), [])

  bodies.length = 0
  for await (const { id } of watched.iterate('notes', { limit: 2 })) if (id === 2) break
  t.equal(bodies.length, 1, 'it fetches no page that the loop does not ask for')
})

t.test('a refusal carries its problem', async (t) => {
  const error = await api.query('notes', { sort: ['scor'] }).catch((thrown) => thrown)
  t.type(error, ProblemError)
  t.match(error.problem, { status: 400, code: 'unknown_field', pointer: '/sort/0', hint: /score/ })
  t.equal(error.message, `${error.problem.detail} ${error.problem.hint}`)

  for (const [status, body] of [
    [502, '<h1>Bad gateway</h1>'],
    [500, 'null'],
    [200, '<form>Sign in</form>'],
  ] as const) {
    const proxied = createClient(url, { fetch: async () => new Response(body, { status }) })
    await t.rejects(proxied.query('notes'), { problem: { status, code: 'unexpected_response' } })
  }
})

t.test('an abort ends a call that could not otherwise finish', async (t) => {
  await database.query('begin; lock table notes')
  const controller = new AbortController()
  const call = api.count('notes', {}, { signal: controller.signal })
  controller.abort()
  await t.rejects(call, { name: 'AbortError' })
  await database.query('rollback')
})

t.test('tokens', async (t) => {
  const key = 'a-key-of-some-length'
  const guarded = await startApi(t, database.url, { auth: { apiKeys: [{ key }] } })
  const refused = { problem: { code: 'unauthenticated' } }
  await t.rejects(createClient(guarded.url).count('notes'), refused)
  t.match(await createClient(guarded.url, { token: key }).count('notes'), { total: 8 })
  t.match(await createClient(guarded.url, { headers: { Authorization: `Bearer ${key}` } }).count('notes'), {
    total: 8,
  })

  const tokens = ['expired', key]
  const refreshing = createClient(guarded.url, { token: async () => tokens.shift() })
  await t.rejects(refreshing.count('notes'), refused)
  t.match(await refreshing.count('notes'), { total: 8 })
})

t.test('the module is small, and holds nothing but itself and the shared language', async (t) => {
  t.strictSame(Object.keys(surface), [
    'ProblemError',
    'agGridOptions',
    'createClient',
    'fromQueryBuilder',
    'muiProps',
  ])
  const folder = join(import.meta.dirname, '../../src/client')
  const { metafile, outputFiles } = await build({
    absWorkingDir: folder,
    stdin: { contents: `export { createClient, fromQueryBuilder } from './index.js'`, resolveDir: folder },
    format: 'esm',
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  })
  t.strictSame(
    Object.keys(metafile.inputs).filter((path) => path.startsWith('../') && !path.startsWith('../language/')),
    [],
  )
  t.ok(outputFiles[0].contents.length < 12_000, `${outputFiles[0].contents.length} bytes without the grids`)
})
