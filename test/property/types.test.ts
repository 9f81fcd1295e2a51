// What must hold for a column of any type, with PostgreSQL's own `order by` and `=` as the measure.
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { orderedTypes, typesSql, unorderedTypes } from './world/types.js'

const samples = Object.entries({ ...orderedTypes, ...unorderedTypes }).map(([type, values], index) => ({
  type,
  table: `sample_${index}`,
  // A null, and a tie with the first value.
  cells: [...values, null, values[0]],
}))

const literal = (cell) => (cell === null ? 'null' : `$cell$${cell}$cell$`)
const tableSql = ({ type, table, cells }) => `
  create table ${table} (id int primary key, value ${type});
  insert into ${table} values ${cells.map((cell, id) => `(${id}, ${literal(cell)})`)};`

t.setTimeout(300_000)
const database = await createDatabase(t, typesSql + samples.map(tableSql).join(''))
const api = await startApi(t, database.url)
const ids = (rows) => rows?.map(({ id }) => id)

async function walk(table, sort) {
  const rows = []
  let after
  do {
    const { body } = await api.post(`/query/${table}`, { sort, limit: 1, after })
    if (!body.data) return body
    rows.push(...body.data)
    after = body.page.next
  } while (after && rows.length < 20)
  return ids(rows)
}

/** What is wrong with the column, as lines of text. */
async function faults({ type, table, cells }) {
  const found = []
  const expect = (what, actual, expected) =>
    JSON.stringify(actual) === JSON.stringify(expected) ||
    found.push(`${what}: ${JSON.stringify(actual)}, not ${JSON.stringify(expected)}`)
  const matching = async (operator, value?) => {
    const { body } = await api.post(`/query/${table}`, { filter: { field: 'value', operator, value } })
    return ids(body.data) ?? body.detail
  }

  const { body, text } = await api.get(`/query/${table}`)
  const rows = body.data
  if (!rows) return [`rows: ${text}`]
  expect('rows', ids(rows), [...cells.keys()])
  expect('isNull', await matching('isNull'), [cells.indexOf(null)])

  const { operators } = (await api.get(`/schema/${table}`)).body.fields[1]
  for (const { value } of operators.includes('eq') ? rows : []) {
    const twins = ids(rows.filter((row) => JSON.stringify(row.value) === JSON.stringify(value)))
    expect(`eq ${JSON.stringify(value)}`, await matching('eq', value), twins)
    if (operators.includes('in'))
      expect(`in ${JSON.stringify([value])}`, await matching('in', [value]), twins)
  }
  if (type in orderedTypes) {
    const order = ids(await database.query(`select id from ${table} order by value, id`))
    expect('ascending', await walk(table, 'value'), order)
    expect('descending', await walk(table, '-value'), order.toReversed())
  }
  return found
}

t.test(
  'every type is returned, found again by its value, and paged in order',
  { timeout: 300_000 },
  async (t) => {
    for (const sample of samples) t.same(await faults(sample), [], sample.type)
  },
)
