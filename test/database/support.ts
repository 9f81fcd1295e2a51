import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Test } from 'tap'
import { parseSettings, type SettingsInput } from '../../src/config/settings.js'
import { openCluster } from '../../src/database/cluster.js'
import type { BoundValue } from '../../src/model/statement.js'

export const sql = (text: string, ...values: BoundValue[]) => ({ text, values })

/** Waits for a condition, and fails by its source if it never holds. */
export async function until(holds: () => unknown) {
  for (const end = Date.now() + 60_000; !(await holds()); await sleep(20))
    if (Date.now() > end) throw new Error(`Never happened: ${holds}`)
}

export function recordingLog() {
  const lines: Record<string, unknown>[] = []
  const write = (fields: object, msg: string) => void lines.push({ ...fields, msg })
  return { lines, log: { info: write, warn: write, error: write } }
}

export async function openDatabase(t: Test, databaseUrl: string, settings: SettingsInput = {}) {
  const { lines, log } = recordingLog()
  const cluster = await openCluster(parseSettings({ databaseUrl, ...settings }), undefined, log)
  t.teardown(() => cluster.close())
  const pool = (use = 'queries') => cluster.status().pools.find((candidate) => candidate.use === use)!
  return { cluster, database: cluster.database, pool, lines }
}

type Query = (text: string) => Promise<Record<string, unknown>[]>

/** A statement that runs for as long as the gate is shut, so that no test depends on time. */
export const atGate = 'pg_advisory_xact_lock_shared(1)'

/** `query` must keep to one connection. */
export async function shutGate(query: Query) {
  await query('select pg_advisory_lock(1)')
  const waiting = async () => {
    const locks = await query(`select from pg_locks where locktype = 'advisory' and not granted
      and database = (select oid from pg_database where datname = current_database())`)
    return locks.length
  }
  return {
    waiting,
    holds: (count: number) => until(async () => (await waiting()) === count),
    open: () => query('select pg_advisory_unlock(1)'),
  }
}

type Verdict = 'pass' | 'swallow' | 'cut' | 'passThenCut'

/** A network between pgwhere and PostgreSQL, whose `judge` decides the fate of what pgwhere sends. */
export async function startRelay(t: Test, databaseUrl: string) {
  const url = new URL(databaseUrl)
  const target = { host: url.hostname, port: Number(url.port) }
  const sockets = new Set<Socket>()
  const server = createServer((near) => {
    const far = connect(target)
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}))
    far.pipe(near)
    near.on('close', () => far.end())
    near.on('data', async (chunk) => {
      const verdict = await relay.judge(chunk)
      if (verdict === 'pass' || verdict === 'passThenCut') far.write(chunk)
      if (verdict === 'cut' || verdict === 'passThenCut') near.destroy()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  url.port = String((server.address() as AddressInfo).port)
  const relay = { url: url.href, judge: (() => 'pass') as (chunk: Buffer) => Verdict | Promise<Verdict> }
  return relay
}

export const isCancelRequest = (chunk: Buffer) => chunk.length === 16 && chunk.readInt32BE(4) === 80877102
