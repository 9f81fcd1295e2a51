import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../src/index.js'
import { createDatabase } from '../support/postgres.js'
import { is } from './support.js'

t.test('the slow-query log names the missing indexes, and no value', async (t) => {
  const { url } = await createDatabase(t, 'create table notes (id int primary key, body text not null)')
  const lines: string[] = []
  const app = Fastify({ logger: { level: 'warn', stream: { write: (line) => lines.push(line) } } })
  t.teardown(() => app.close())
  await app.register(pgwherePlugin, { databaseUrl: url, log: { slowQueryMs: 0 } })
  const filter = is('body', 'contains', 'hush')
  for (const [path, request] of [
    ['notes', { filter, select: [{ field: 'id', as: 'hush' }] }],
    ['notes/count', { filter }],
    ['notes/distinct', { filter, field: 'id' }],
    ['notes/mui', { filterModel: { items: [filter] } }],
  ] as const) {
    const { statusCode } = await app.inject({ method: 'POST', url: `/query/${path}`, body: request })
    t.equal(statusCode, 200)
    t.match(
      JSON.parse(lines.at(-1)!),
      { msg: 'slow query', advice: [{ resource: 'notes', sql: /gin_trgm_ops/ }] },
      path,
    )
  }
  t.notMatch(lines.join(), 'hush')
})
