// Every optimisation leaves answers as they are, so only these tests notice when one stops firing.
import t from 'tap'
import { connect, is, serve } from '../read/support.js'
import { shopSql, statementsOf } from './support.js'

const { api, database, read } = await serve(t, shopSql, { schemaPollMs: 0 })

const flatten = (node) => [node, ...(node.Plans ?? []).flatMap(flatten)]

/** Runs a request, and then its last statement again to see how many rows it reads of each table. */
async function run(path, request, ask = read) {
  const statements = await statementsOf(() => ask(path, request))
  const { text, values, name } = statements.at(-1)
  const [row] = await database.query(`explain (analyze, format json) ${text}`, values)
  const steps = flatten(row['QUERY PLAN'][0].Plan).filter((step) => step['Actual Loops'] > 0)
  const scansOf = (table) => steps.filter((step) => step['Relation Name'] === table)
  const rowsRead = (table) =>
    scansOf(table).reduce(
      (sum, step) =>
        sum + (step['Actual Rows'] + (step['Rows Removed by Filter'] ?? 0)) * step['Actual Loops'],
      0,
    )
  return { text, name, statements, steps, scansOf, rowsRead }
}

t.test('a costly filter with few matches runs once for the page and the total', async (t) => {
  const { scansOf } = await run('owners', { filter: is('name', 'contains', 'ab'), sort: 'note', limit: 5 })
  t.equal(scansOf('owners').length, 1)
})

t.test('so does a cheap one that has filled its page, unless an index alone can count it', async (t) => {
  async function scans(filter) {
    const request = { filter, sort: 'note', limit: 5 }
    const runs = [await run('owners', request), await run('owners', request)]
    return runs.map(({ scansOf }) => scansOf('owners').length)
  }
  t.strictSame(await scans([is('town_id', 'eq', 2), is('note', 'isNull')]), [2, 1])
  t.strictSame(await scans(is('town_id', 'eq', 2)), [2, 2])
})

t.test('after many matches it counts separately, and explain shows that statement', async (t) => {
  const request = { filter: is('name', 'endsWith', ''), sort: '-note', limit: 5 }
  const explained = async () => (await read('owners/explain', request)).sql
  const before = await explained()
  const { statements } = await run('owners', request)
  t.equal(statements.length, 2, 'the first try finds too many')
  t.equal(before, statements[0].text)

  const after = await explained()
  const again = await run('owners', request)
  t.strictSame(
    again.statements.map(({ text }) => text),
    [after],
  )
  t.not(after, before)
  t.equal(again.name, undefined, 'planned for its values each time')
})

t.test('a statement is prepared from its second use, and an open range stays so', async (t) => {
  const request = { filter: is('id', 'gt', 0), sort: 'score', limit: 1 }
  t.equal((await run('owners', request)).name, undefined)
  t.match((await run('owners', request)).name, /^pgwhere_/)
})

t.test('an or of indexed paths is a union of keys', async (t) => {
  const filter = { or: [is('name', 'eq', 'x'), is('pets.name', 'eq', 'p1')] }
  for (const path of ['owners', 'owners/count'])
    t.ok((await run(path, { filter })).rowsRead('owners') < 10, path)
  t.ok((await run('owners', { filter, sort: 'note' })).rowsRead('owners') < 10, 'in another order')
})

t.test('a lone condition on children is answered from their foreign keys', async (t) => {
  const filter = is('pets.weight', 'eq', 1)
  const fromKeys = /"id" = any\(array\(select t\d+\."owner_id" from "public"\."pets"/
  const page = await run('owners', { filter, limit: 5 })
  t.match(page.text, fromKeys)
  t.equal(page.scansOf('pets').length, 1, 'once for the page and the total')
  t.match((await run('owners/count', { filter })).text, fromKeys)
  t.match((await run('owners/count', { filter: { not: filter } })).text, fromKeys)
})

t.test('a lone condition on a small parent table is counted without a join', async (t) => {
  const { steps } = await run('owners/count', { filter: is('town.name', 'startsWith', 'c4') })
  t.notOk(steps.some((step) => step['Join Type']))
})

t.test('a deep offset skips by sort values, and then looks up the rows of its page', async (t) => {
  const { scansOf } = await run('owners', { sort: 'score', offset: 5000, limit: 5, count: 'none' })
  t.ok(scansOf('owners').some((step) => step['Index Name'] === 'owners_pkey' && step['Actual Loops'] === 6))
})

t.test('a sort by an aggregate groups the children once, and reads only the top parents', async (t) => {
  const top = await run('owners', { sort: '-count(pets)', limit: 5, count: 'none', select: 'id' })
  t.ok(top.rowsRead('owners') < 100)
  const bottom = await run('owners', { sort: 'count(pets)', limit: 5, count: 'none', select: 'id' })
  t.strictSame(
    bottom.scansOf('pets').map((step) => step['Actual Loops']),
    [1],
  )
})

t.test("a sort by a parent's column is a join, whose parents come sorted", async (t) => {
  const filtered = await run('owners', { filter: is('id', 'gt', 1), sort: 'town.name', count: 'none' })
  t.ok(filtered.rowsRead('towns') < 1000)
  const { rowsRead } = await run('owners', { sort: 'town.name', count: 'none' })
  t.ok(rowsRead('owners') < 1000)
})

const loopsOf = (scans) => scans.map((step) => step['Actual Loops'])

t.test('a filter on an aggregate groups the children once', async (t) => {
  for (const [path, filter] of [
    ['owners/count', 'count(pets) >= 2'],
    ['owners/count', 'score is not null and count(pets) between 2 and 5'],
    ['owners/count', 'count(pets) > 1 and max(pets.weight) > 3'],
    ['owners/count', 'count(pets) > score'],
    ['owners/aggregate', 'count(pets) >= 2'],
    ['owners', 'count(pets) >= 3'],
  ])
    t.strictSame(loopsOf((await run(path, { filter })).scansOf('pets')), [1], `${path}: ${filter}`)
})

t.test('but not beside a selective condition, nor for a first page without a total', async (t) => {
  const beside = await run('owners', { filter: 'town_id = 3 and count(pets) >= 2' })
  t.ok(beside.rowsRead('pets') < 500)
  const first = await run('owners', { filter: 'count(pets) >= 2', count: 'none', limit: 5 })
  t.ok(first.rowsRead('pets') < 500)
})

t.test(
  'children that many rows share are aggregated once, and only for the rows that are kept',
  async (t) => {
    const { rowsRead } = await run('owners/count', {
      filter: 'town_id = 3 and score > avg(town.owners.score)',
    })
    t.ok(rowsRead('owners') < 500)
  },
)

t.test('children without an index are not scanned for each row', async (t) => {
  await database.query('insert into visits select i, 1 + i % 500, i % 9 from generate_series(1, 2000) i')
  const inPage = await run('pets', { filter: 'id < 100 and sum(visits.cost) > 3', count: 'none' })
  t.strictSame(loopsOf(inPage.scansOf('visits')), [1])
  const nested = await run('owners/count', { filter: 'id < 100 and pets.any(sum(visits.cost) > 3)' })
  t.strictSame(loopsOf(nested.scansOf('visits')), [1])
})

t.test('nor for each row of a group by their values, or of an export', async (t) => {
  const grouped = await run('pets/aggregate', { filter: 'id < 100', groupBy: 'visits.cost' })
  t.strictSame(loopsOf(grouped.scansOf('visits')), [1])
  const exported = await run('pets/export', { select: ['id', 'count(visits)'] }, (path, request) =>
    api.post(`/query/${path}`, request),
  )
  t.strictSame(loopsOf(exported.scansOf('visits')), [1])
})

t.test('a to-one path is joined once, wherever it is used', async (t) => {
  const uses = async (path, request) => (await run(path, request)).text.match(/"public"\."owners"/g).length
  const filter = "owner.score > 3 and (owner.name > 'a' or owner.town.name < 'c')"
  t.equal(
    await uses('pets', { filter, sort: 'owner.name', count: 'none' }),
    2,
    'once in each range of the sort',
  )
  t.equal(await uses('pets', { select: ['owner.score + 1', 'owner.score * weight'] }), 1)
  const select = ['sum(owner.score * weight)', 'max(owner.name)', 'count(where owner.score > 5)']
  t.equal(await uses('pets/aggregate', { filter, groupBy: ['owner.town.name', 'owner.score'], select }), 1)
})

t.test('an equality between two joined rows is a join condition where neither can be null', async (t) => {
  const filter = 'owner.name = owner.town.name and owner.town.id > 3'
  t.notMatch((await run('pets/aggregate', { filter })).text, / is null/)
})

t.test('a greatest value that an index holds is not found by grouping', async (t) => {
  const { api } = await serve(t, `${shopSql}; create index on owners (town_id, score)`)
  const [{ text }] = await statementsOf(() =>
    api.post('/query/towns/count', { filter: 'max(owners.score) > 3' }),
  )
  t.notMatch(text, /group by/)
})

t.test("groups by a small parent's column are made by the foreign key first", async (t) => {
  const request = { groupBy: 'town.name', select: 'count(), sum(score), max(name)', filter: 'score > 2' }
  const { steps } = await run('owners/aggregate', request)
  t.strictSame(
    steps.filter((step) => step['Join Type']).map((step) => step['Actual Rows'] <= 100),
    [true],
  )
})

t.test('the checks in arithmetic need no subquery, which would rule out a parallel plan', async (t) => {
  const select = [
    'sum(bucket(balance * 2, 10))',
    'sum(coalesce(balance, 0) * score)',
    'max(number(substring(name, 0, 2)))',
    "max(born_on - '1 month')",
    'max(born_on + score * 7)',
  ]
  const { steps } = await run('owners/aggregate', { select, count: 'none' })
  t.notOk(steps.some((step) => step['Parent Relationship'] === 'SubPlan'))
})

t.test('aggregates along one path share a scan', async (t) => {
  const select = ['count(pets)', 'max(pets.weight) - min(pets.weight)', 'sum(pets.weight where weight > 2)']
  for (const [path, request] of [
    ['owners', { select }],
    ['towns', { include: { field: 'owners', select }, limit: 1 }],
    ['owners', { sort: 'sum(pets.weight) / count(pets)' }],
    ['owners', { sort: 'sum(pets.weight) / count(pets)', filter: 'town_id = 3', count: 'none' }],
    ['owners/aggregate', { groupBy: 'score', select }],
  ])
    t.equal((await run(path, request)).scansOf('pets').length, 1, JSON.stringify(request))
})

t.test('a cursor, and nulls placed against the index, are read as ranges', async (t) => {
  const request = { sort: 'score', limit: 2, count: 'none' }
  const { next } = (await read('owners', { ...request, offset: 6100 })).page
  const { rowsRead, text } = await run('owners', { ...request, after: next })
  t.ok(rowsRead('owners') < 10)
  t.match(text, /\(t0\."score", t0\."id"\) > \(/, 'by one row comparison')
  const nullsFirst = { ...request, sort: { field: 'score', nulls: 'first' } }
  t.ok((await run('owners', nullsFirst)).rowsRead('owners') < 10)
})

t.test('an estimate stops counting at its bound', async (t) => {
  const { api } = await connect(t, database.url, { schemaPollMs: 0 })
  const [{ text }] = await statementsOf(() => api.post('/query/owners/count', { count: 'estimate' }))
  t.strictSame(await database.query(text), [{ count: '10001' }])
})
