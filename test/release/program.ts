// A program written against release 1.0.0 that uses every export, with its methods and options.
import assert from 'node:assert/strict'
import Fastify from 'fastify'
import createKnex from 'knex'
import {
  createPgwhere,
  PgwhereError,
  pgwherePlugin,
  type Filter,
  type Page,
  type Pgwhere,
  type PgwhereOptions,
  type PgwherePluginOptions,
  type QueryRequest,
} from 'pgwhere'
import {
  createClient,
  fromQueryBuilder,
  ProblemError,
  type Client,
  type ClientOptions,
  type Filter as ClientFilter,
  type Operator,
  type Page as ClientPage,
  type Problem,
  type QueryRequest as ClientRequest,
  type ResourceDescription,
} from 'pgwhere/client'
import type { Database } from './database.js'

const same: (found: unknown, wanted: unknown) => void = assert.deepEqual
const idsOf = (rows: readonly { id?: unknown }[]) => rows.map(({ id }) => id)
const databaseUrl = process.argv[2]!
const knex = createKnex({ client: 'pg', connection: databaseUrl })

// The library

const options: PgwhereOptions = {
  databaseUrl,
  replicas: [],
  replicaLagMs: 1000,
  preparedStatements: true,
  pool: { size: 2, exports: 1, queue: 10, queueTimeoutMs: 5000 },
  schemaPollMs: 0,
  log: { level: 'error', requests: 'none', slowQueryMs: 1000 },
  schemas: ['public'],
  allowList: false,
  naming: 'asIs',
  bigNumbers: 'auto',
  timeZone: 'UTC',
  writes: false,
  limits: { pageSize: 100 },
  resources: { pets: { policy: { field: 'person_id', operator: 'eq', value: { claim: 'person' } } } },
}
const library: Pgwhere = await createPgwhere(options)
const adults: Filter = { and: [{ field: 'age', operator: 'gte', value: 21 }, { not: { or: [] } }, []] }
const request: QueryRequest = { filter: adults, sort: ['-age'], select: ['id'], limit: 2, count: 'exact' }
const first: Page<{ id: number }> = await library.query<{ id: number }>('people', request)
const { next, ...page } = first.page
same(first.data, [{ id: 2 }, { id: 4 }])
same(
  [page.limit, page.offset, page.total, page.totalIsExact, page.hasMore, page.previous],
  [2, 0, 3, true, true, null],
)
const second = await library.query('people', { ...request, after: next })
same(second.data, [{ id: 1 }])
same((await library.query('people', { ...request, before: second.page.previous })).data, first.data)
const numbered = (await library.query('people', { page: 2, pageSize: 4 })).page
same([numbered.number, numbered.pages], [2, 2])

const claims = { person: 1 }
await knex.transaction(async (transaction) => {
  await transaction('cities').insert({ id: 4, name: 'Pune' })
  same((await library.query('cities', {}, { knex: transaction })).page.total, 4)
})
const names = await library.distinct<string>('pets', { field: 'name', sort: ['-value'] }, { claims })
same(
  names.data.map(({ value, count }) => [value.length, count]),
  [
    [3, 1],
    [7, 1],
  ],
)
const groups = await library.aggregate<{ age: number; n: number }>('people', {
  groupBy: ['age'],
  select: [{ field: 'count()', as: 'n' }],
  having: { field: 'n', operator: 'gt', value: 1 },
  totals: true,
})
same([groups.data[0], groups.totals?.n], [{ age: 30, n: 2 }, 6])
const builder = library.where(knex('pets as p').select('p.id').orderBy('p.id'), 'pets', [], {
  claims,
  alias: 'p',
  timeZone: 'Europe/Oslo',
})
same(idsOf(await builder.limit(5)), [1, 2])

const refusal: unknown = await library.query('people', { sort: [{ field: 'agee' }] }).catch((error) => error)
assert(refusal instanceof PgwhereError)
same(
  [refusal.name, refusal.code, refusal.status, refusal.pointer],
  ['PgwhereError', 'unknown_field', 400, '/sort/0/field'],
)
assert(refusal.hint?.includes('age'))
const own = new PgwhereError('forbidden', 'No.', { pointer: '/a', hint: 'Ask.', status: 451, cause: refusal })
same([own.message, own.pointer, own.hint, own.status, own.cause], ['No.', '/a', 'Ask.', 451, refusal])
await library.close()

const hosted = await createPgwhere({ knex, schemaPollMs: 0 })
await knex.raw('create table later (id int primary key)')
await hosted.reload()
same((await hosted.query('later')).data, [])
await hosted.close()

// The plugin

const pluginOptions: PgwherePluginOptions = {
  knex,
  writes: true,
  explain: true,
  explorer: false,
  docs: false,
  metrics: false,
  claims: async ({ headers }) =>
    headers.authorization === 'Bearer open' && headers['x-app'] ? { app: headers['x-app'] } : undefined,
}
const app = Fastify()
await app.register(pgwherePlugin, { ...pluginOptions, prefix: '/api' })
const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/api`

// The client's reads

let fetches = 0
const clientOptions: ClientOptions = {
  token: async () => 'open',
  headers: { 'x-app': 'test' },
  fetch: (address, init) => (fetches++, fetch(address, init)),
}
const client: Client = createClient(url, clientOptions)
const typed: Client<Database> = createClient<Database>(new URL(url), { ...clientOptions, token: 'open' })
const call = { signal: new AbortController().signal }

const described: ResourceDescription = await client.describe('cities', call)
same(
  [described.name, described.kind, described.comment, described.key, described.writes, fetches],
  ['cities', 'table', null, ['id'], ['insert', 'update', 'delete'], 1],
)
const { name, type, kind, nullable, generated, hasDefault, computed, comment, operators } =
  described.fields[0]!
same(
  [name, type, kind, nullable, generated, hasDefault, computed, comment],
  ['id', 'integer', 'integer', false, false, false, false, null],
)
assert(operators.includes('between'))
const people = (await client.schema(call)).resources.find(({ name }) => name === 'people')!
const field = (wanted: string) => people.fields.find(({ name }) => name === wanted)!
same(
  [field('mood').enum?.[0], field('tags').element?.kind, field('name').fields?.[1]?.name],
  ['Sad', 'text', 'surname'],
)
const { longName, resource, many, via } = people.relations.find(({ name }) => name === 'clubs')!
same([longName, resource, many, via], ['clubs_via_memberships', 'clubs', true, 'memberships'])

// prettier-ignore
export const everyOperator: Operator[] = [
  'eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'notIn', 'between', 'notBetween', 'contains', 'notContains', 'startsWith',
  'notStartsWith', 'endsWith', 'notEndsWith', 'like', 'notLike', 'isNull', 'isNotNull', 'isEmpty', 'isNotEmpty', 'has',
  'hasAny', 'hasAll', 'matches', 'any', 'all', 'none',
]
const converted: ClientFilter = fromQueryBuilder({
  combinator: 'or',
  not: false,
  muted: false,
  rules: [
    { field: 'age', operator: '<', value: 20, valueSource: 'value' },
    { field: 'age', operator: 'null', muted: true },
    {
      field: 'pets',
      operator: '=',
      match: { mode: 'atLeast', threshold: 1 },
      value: { rules: [{ field: 'name', operator: '=', value: 'Tom' }] },
    },
  ],
})
const heavy = { field: 'weight', operator: 'gt', value: 5 } as const
const wide: ClientRequest = {
  filter: [
    converted,
    { field: 'nick', operator: 'eq', value: 'JÖ', caseSensitive: false, accentSensitive: false },
    { field: 'id', operator: 'eq', valueField: 'city_id' },
    { field: 'count(pets)', where: heavy, operator: 'eq', value: 1 },
    { field: ['id', 'age'], operator: 'in', value: [[1, 30]] },
  ],
  search: 'jo',
  searchFields: ['nick'],
  timeZone: 'UTC',
  offset: 0,
  sort: [{ field: 'max(pets.weight)', where: heavy, direction: 'desc', nulls: 'last' }],
  select: ['id', { field: 'count(pets)', as: 'heavy', where: heavy }],
  include: [
    {
      field: 'pets',
      as: 'last',
      select: ['name'],
      include: [],
      filter: [],
      sort: ['id'],
      limit: 1,
      offset: 1,
    },
  ],
}
const found: ClientPage<unknown> = await client.query('people', wide, call)
same(found.data, [{ id: 1, heavy: 1, last: [{ name: 'Tom' }] }])

const rows: { id: number; city: { name: string } | null }[] = (
  await typed.query('people', { select: ['id', 'city.name'], limit: 1 })
).data
same(rows, [{ id: 1, city: { name: 'Oslo' } }])
// @ts-expect-error Names are checked at compile time.
await assert.rejects(typed.query('people', { select: ['agee'] }), ProblemError)
const walked: number[] = []
for await (const { id } of typed.iterate('people', { sort: ['-id'], limit: 4 }, call)) walked.push(id)
same(walked, [6, 5, 4, 3, 2, 1])
same((await typed.get('memberships', [1, 2], { select: ['club_id'], timeZone: 'UTC' }, call)).data, {
  club_id: 2,
})
same(await typed.count('pets', { filter: heavy, count: 'estimate' }, call), { total: 2, totalIsExact: true })
same(await typed.exists('pets', { search: 'rex' }, call), { exists: true })
same(
  (await typed.distinct('people', { field: 'count(pets)', where: heavy, sort: ['-count'] }, call)).data[0],
  { value: 0, count: 4 },
)
same(
  (await typed.aggregate('pets', { select: [{ field: 'count()', as: 'n' }], totals: true }, call)).totals?.n,
  6,
)
const exported: Response = await typed.export(
  'clubs',
  { format: 'ndjson', select: ['id'], sort: ['-id'], escapeFormulas: false },
  call,
)
same(await exported.text(), '{"id":3}\n{"id":2}\n{"id":1}\n')
const { sql, bindings, plan, advice } = await typed.explain('pets', { filter: heavy }, call)
assert(
  sql.includes('weight') && bindings.includes('5') && plan && advice.every((item) => item.reason && item.sql),
)

// The client's writes

const club: { id: number; name: string } = (await typed.insert('clubs', { id: 4, name: 'Go' }, call)).data
same((await typed.insert('clubs', [{ id: 5, name: 'Polo' }])).data, [{ id: 5, name: 'Polo' }])
const { etag } = await typed.get('clubs', club.id)
const patched = await typed.patch('clubs', 4, { name: 'Shogi' }, { ...call, ifMatch: etag })
same(patched.data, { id: 4, name: 'Shogi' })
const stale: unknown = await typed.delete('clubs', 4, { ifMatch: etag }).catch((error) => error)
assert(stale instanceof ProblemError)
const problem: Problem = stale.problem
same([stale.name, problem.status, problem.code], ['ProblemError', 412, 'precondition_failed'])
assert(problem.type && problem.title && problem.detail)
same(new ProblemError({ ...problem, detail: 'No.', pointer: '/a', hint: 'Ask.' }).message, 'No. Ask.')
await typed.delete('clubs', 4, { ...call, ifMatch: patched.etag })

const added = { field: 'id', operator: 'gt', value: 3 } as const
const upserted = await typed.upsert(
  'clubs',
  {
    rows: [{ id: 6, name: 'Judo' }],
    on: ['id'],
    ifExists: 'update',
    update: ['name'],
    missing: 'delete',
    filter: added,
    select: ['id'],
    maxRows: 2,
    dryRun: false,
    timeZone: 'UTC',
  },
  call,
)
same(
  [
    upserted.data,
    upserted.outcomes,
    upserted.inserted,
    upserted.updated,
    upserted.unchanged,
    upserted.deleted,
  ],
  [[{ id: 6 }], ['inserted'], 1, 0, 0, 1],
)
same(await typed.updateWhere('clubs', { set: { name: 'Any' }, all: true, dryRun: true }, call), {
  updated: 4,
})
same(await typed.deleteWhere('clubs', { filter: added, maxRows: 1 }, call), { deleted: 1 })
const { results } = await typed.write(
  {
    operations: [
      { resource: 'clubs', action: 'insert', rows: [{ id: 7, name: 'Golf' }] },
      { resource: 'clubs', action: 'upsert', rows: [{ id: 7, name: 'Yoga' }], ifExists: 'keep' },
      { resource: 'clubs', action: 'update', filter: added, set: { name: 'Yoga' } },
      { resource: 'clubs', action: 'delete', filter: added },
    ],
    maxRows: 10,
    dryRun: true,
    timeZone: 'UTC',
  },
  call,
)
same(
  [results[0].data[0]?.name, results[1].unchanged, results[2].updated, results[3].deleted],
  ['Golf', 1, 1, 1],
)

// The client's grid sources

const loadedCounts: number[] = []
const agGrid = typed.agGridSource(
  'pets',
  { filter: heavy, select: ['id'], timeZone: 'UTC' },
  {
    caseSensitive: true,
    inRangeInclusive: true,
    firstDayOfWeek: 1,
    onError: (error) => assert.fail(error),
    onLoad: ({ rowCount }) => loadedCounts.push(rowCount),
  },
)
const block = { startRow: 0, endRow: 1, sortModel: [{ colId: 'id', sort: 'desc' }], filterModel: {} }
const infinite = await new Promise((resolve, reject) =>
  agGrid.getRows({
    ...block,
    successCallback: (rows, count) => resolve([rows, count]),
    failCallback: reject,
  }),
)
same(infinite, [[{ id: 4 }], 2])
const serverSide = await new Promise((resolve, reject) =>
  agGrid.getRows({
    request: block,
    needsGrandTotal: false,
    success: ({ rowData }) => resolve(rowData),
    fail: reject,
  }),
)
same([serverSide, loadedCounts], [[{ id: 4 }], [2, 2]])
agGrid.destroy()
const mui = await typed
  .muiSource('people', { select: ['seen_at'] }, { dateFields: ['seen_at'] })
  .getRows({ sortModel: [], filterModel: { items: [] } })
same([mui.rows[0], mui.rowCount], [{ seen_at: new Date('2024-03-10T00:00Z') }, 6])
const table = await typed.tanstackSource('clubs', { select: ['id'] })({ sorting: [{ id: 'id', desc: true }] })
same([idsOf(table?.rows ?? []), table?.rowCount], [[3, 2, 1], 3])

await app.close()
await knex.destroy()
console.log('done')
