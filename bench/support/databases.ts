import { readFileSync } from 'node:fs'
import pg from 'pg'
import { startEmbeddedServer } from '../../src/database/embedded/server.js'
import { bodiesSql } from '../cases/bodies.js'
import type { Options } from './options.js'
import { progress } from './report.js'

/** A statement a step, as the file ends with a vacuum, which no transaction may hold. */
const clinic = (people: number): string[] =>
  readFileSync(new URL('../clinic.sql', import.meta.url), 'utf8')
    .replaceAll(':people', String(people))
    .split(/;$/m)

/** Only a connection itself can see these, so the server under test is asked for them. */
const sessionView = `create view session as
  select pg_backend_pid() as pid, (select count(*) from pg_prepared_statements) as prepared,
         (select sum(total_bytes) from pg_backend_memory_contexts) as bytes, pg_sleep(0.1)::text as held`

const chainedTable = (at: number): string => `create table table_${at} (
  id int primary key, name text not null unique, note text, amount numeric, quantity int, active boolean,
  details jsonb, created_at timestamptz,
  parent_id int references table_${at >> 1}, previous_id int references table_${Math.max(at - 1, 0)})`

const contents = {
  small: () => [...clinic(1000), sessionView],
  clinic: () => clinic(100_000),
  // The nulls-first sort is measured on this index.
  million: () => [...clinic(1_000_000), 'create index on people (born_on, id)'],
  bodies: () => [bodiesSql],
  tables: () => [...Array.from({ length: 1000 }, (_, at) => chainedTable(at)), 'analyze'],
}

export interface Databases {
  readonly version: string
  /** Loads the database if the server does not hold it yet. */
  url(name: keyof typeof contents): Promise<string>
  close(): Promise<void>
}

/** Runs statements in turn on one connection, and gives the rows of the last. */
export async function run(url: string, ...statements: string[]): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url)
  await client.connect()
  try {
    let rows: pg.QueryResultRow[] = []
    for (const statement of statements) ({ rows } = await client.query(statement))
    return rows
  } finally {
    await client.end()
  }
}

export async function openDatabases({ keep, server: given }: Options): Promise<Databases> {
  const server = given ? { url: given, stop: () => Promise.resolve() } : await startEmbeddedServer(keep)
  const urlOf = (database: string): string => Object.assign(new URL(server.url), { pathname: database }).href
  const [about] = await run(
    server.url,
    `select format('PostgreSQL %s (shared_buffers %s, fsync %s, JIT %s)', split_part(current_setting('server_version'), ' ', 1),
       current_setting('shared_buffers'), current_setting('fsync'), case when pg_jit_available() then 'on' else 'off' end) as version`,
  )

  async function url(name: keyof typeof contents): Promise<string> {
    const database = `pgwhere_bench_${name}`
    const found = await run(server.url, `select from pg_database where datname = '${database}'`)
    if (found.length === 0) {
      progress(`Loading ${database}...`)
      // Renamed when complete, so that an interrupted load is never measured.
      const draft = `${database}_draft`
      await run(server.url, `drop database if exists ${draft} with (force)`, `create database ${draft}`)
      await run(
        urlOf(draft),
        "set maintenance_work_mem = '512MB'",
        'set synchronous_commit = off',
        ...contents[name](),
      )
      await run(server.url, `alter database ${draft} rename to ${database}`, 'checkpoint')
    }
    if (keep) progress(urlOf(database))
    return urlOf(database)
  }
  return { version: about!.version, url, close: server.stop }
}
