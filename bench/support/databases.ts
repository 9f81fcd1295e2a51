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

/** The people and pets of `million` under an ICU collation, with one surname in 20 accented. */
const grids = (): string[] =>
  clinic(1_000_000)
    .filter((statement) => !/insert into visits/.test(statement))
    .map((statement) =>
      statement.replace('pg_temp.word(i, 3, 20000)', (word) => `replace(${word}, 'Ce', 'Cé')`),
    )

const creationOptions: Partial<Record<keyof typeof contents, string>> = {
  grids: "template template0 locale_provider icu icu_locale 'en-US'",
}

const contents = {
  small: () => [...clinic(1000), sessionView],
  clinic: () => clinic(100_000),
  // The nulls-first sort is measured on this index.
  million: () => [...clinic(1_000_000), 'create index on people (born_on, id)'],
  grids,
  shop: () => readFileSync(new URL('../shop.sql', import.meta.url), 'utf8').split(/;$/m),
  bodies: () => [bodiesSql],
  tables: () => [...Array.from({ length: 1000 }, (_, at) => chainedTable(at)), 'analyze'],
}

export interface Databases {
  readonly version: string
  /** Loads the database if the server does not hold it yet. */
  url(name: keyof typeof contents): Promise<string>
  /** Gives `use` the URL of a copy that it may change, and then drops the copy. */
  withCopy<Result>(name: keyof typeof contents, use: (url: string) => Promise<Result>): Promise<Result>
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
      await run(
        server.url,
        `drop database if exists ${draft} with (force)`,
        `create database ${draft} ${creationOptions[name] ?? ''}`,
      )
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

  const withCopy: Databases['withCopy'] = async (name, use) => {
    await url(name)
    const copy = `pgwhere_bench_${name}_copy`
    const drop = `drop database if exists ${copy} with (force)`
    await run(server.url, drop, `create database ${copy} template pgwhere_bench_${name}`)
    try {
      return await use(urlOf(copy))
    } finally {
      await run(server.url, drop)
    }
  }
  return { version: about!.version, url, withCopy, close: server.stop }
}
