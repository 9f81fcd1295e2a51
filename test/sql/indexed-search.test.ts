import t from 'tap'
import { connect, serve } from '../read/support.js'
import { shopSql } from './support.js'

t.test('after its advice, a search through a relation is a union of what the indexes find', async (t) => {
  const { database, read } = await serve(t, shopSql)
  const request = { search: 'P1234', searchFields: 'name,pets.name' }
  const { sql, advice } = await read('owners/explain', request)
  t.notMatch(sql, 'union')
  const before = await read('owners', request)
  for (const { sql } of advice) await database.query(sql)
  const indexed = await connect(t, database.url)
  const explained = await indexed.read('owners/explain', request)
  t.match(explained.sql, 'union')
  t.notMatch(JSON.stringify(explained.plan), 'Seq Scan')
  t.strictSame(await indexed.read('owners', request), before)
})
