// Bare Fastify: no validation, one prepared statement a route, and PostgreSQL's JSON text passed through.
import Fastify from 'fastify'
import pg from 'pg'
import { broadCases } from '../cases/broad.js'
import { millionCases } from '../cases/million.js'
import { upsertSql } from '../cases/upsert.js'
import { workloadCases } from '../cases/workloads.js'

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10, idleTimeoutMillis: 0 })
const app = Fastify({ bodyLimit: 2 ** 23 })

async function json(name: string, text: string, values: unknown[]): Promise<string> {
  const { rows } = await pool.query<[string]>({ name, text, values, rowMode: 'array' })
  return rows[0]![0]
}

for (const { name, sql } of [...workloadCases, ...broadCases, ...millionCases])
  app.get(`/${name}`, (request, reply) => {
    reply.type('application/json')
    return json(name, sql, Object.values(request.query as object))
  })

app.post('/upsert', (request, reply) => {
  reply.type('application/json')
  const { rows } = request.body as { rows: Record<string, unknown>[] }
  const columns = ['email', 'surname', 'balance', 'active'].map((name) => rows.map((row) => row[name]))
  return json('upsert', upsertSql, columns)
})

console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
