import t from 'tap'
import { ok, refused, writable } from './support.js'

const names = Array.from({ length: 60 }, (_, index) => `c${index}`)
const api = await writable(
  t,
  `create table wide (id int primary key, ${names.map((name) => `${name} text`).join()});
   create table spans (id serial primary key, spans interval(0)[], doc jsonb)`,
)

t.test('rows whose statement is built in slices are stored value for value', async (t) => {
  const cell = (id, index, mark) => ((id + index) % 7 === 0 ? null : `${mark}"é${id}.${index}`)
  const rowsWith = (mark) =>
    Array.from({ length: 4000 }, (_, id) => ({
      id,
      ...Object.fromEntries(names.map((name, index) => [name, cell(id, index, mark)])),
    }))
  for (const rows of [rowsWith('a'), rowsWith('b')]) {
    ok(await api.post('/write/wide/upsert', { rows, select: 'id' }))
    const stored = await api.database.query('select * from wide order by id')
    t.ok(JSON.stringify(stored) === JSON.stringify(rows))
  }
})

t.test('every value of a long array is checked', async (t) => {
  const list = (from) => Array.from({ length: 60_000 }, (_, index) => String(from + index))
  const spans = [list(0), list(60_000)]
  spans[1][59_999] = '0.5'
  refused(t, await api.post('/rows/spans', { spans }), 'invalid_value', '/spans/1/59999', /cannot hold/)
})

t.test('a pointer of megabytes is sent whole', async (t) => {
  const key = '😀'.repeat(600_000)
  const { status, body } = await api.post('/rows/spans', { [key]: 1 })
  t.strictSame([status, body.code, body.pointer === `/${key}`], [400, 'unknown_field', true])
})
