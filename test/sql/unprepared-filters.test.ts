import t from 'tap'
import { is, serve } from '../read/support.js'
import { shopSql, statementsOf } from './support.js'

const { read } = await serve(t, shopSql)

async function isPrepared(resource: string, request: object) {
  const send = () => read(resource, { ...request, count: 'none' })
  await send()
  const [statement] = await statementsOf(send)
  return statement.name !== undefined
}

t.test('on a large table, a page of a pattern or a closed range is planned with its values', async (t) => {
  const day = is('seen_at', 'eq', '2020-01-01')
  t.notOk(await isPrepared('owners', { filter: day }))
  t.notOk(await isPrepared('owners', { filter: is('name', 'contains', 'abc') }))
  t.ok(await isPrepared('owners', { filter: day, sort: 'seen_at' }), 'but not a range of the sort')
  t.ok(await isPrepared('towns', { filter: is('name', 'contains', 'abc') }), 'nor on a small table')
})
