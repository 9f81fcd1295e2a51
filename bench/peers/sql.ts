// Bare Fastify: no validation, one prepared statement a route, and PostgreSQL's JSON text passed through.
import Fastify from 'fastify'
import pg from 'pg'
import { broadCases } from '../cases/broad.js'
import { decisionCases } from '../cases/decisions.js'
import { gridCases } from '../cases/grids.js'
import { millionCases } from '../cases/million.js'
import { upsertSql } from '../cases/upsert.js'
import { workloadCases } from '../cases/workloads.js'
import { openPool, tuneSession } from './session.js'

/** Two connections that send each turn's statements together, with no care for slow ones. Gives them in turn. */
async function openPipelines(): Promise<() => pg.Client> {
  const config = { connectionString: process.env.DATABASE_URL, pipeline: true }
  const clients = [new pg.Client(config), new pg.Client(config)]
  for (const client of clients) await client.connect().then(() => client.query(tuneSession))
  let turn = 0
  return () => {
    const client = clients[turn++ % clients.length]!
    const { stream } = client.connection
    if (!stream.writableCorked) {
      stream.cork()
      setImmediate(() => stream.uncork())
    }
    return client
  }
}

const pool = openPool()
const connection = process.argv.includes('--pipelined') ? await openPipelines() : () => pool
const app = Fastify({ bodyLimit: 2 ** 23 })

async function json(name: string, text: string, values: unknown[]): Promise<string> {
  const { rows } = await connection().query<[string]>({ name, text, values, rowMode: 'array' })
  return rows[0]![0]
}

for (const { name, sql } of [
  ...workloadCases,
  ...broadCases,
  ...millionCases,
  ...gridCases,
  ...decisionCases,
])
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
