import { once as event } from 'node:events'
import { connect, createServer, type AddressInfo } from 'node:net'
import { fileURLToPath } from 'node:url'
import { parse } from 'pg-protocol'
import { contacts, contactsTable } from '../cases/upsert.js'
import { assertSame } from '../support/answers.js'
import { inTurn } from '../support/contest.js'
import { run, type Databases } from '../support/databases.js'
import { ask, load, once, post, succeeded } from '../support/load.js'
import type { Options } from '../support/options.js'
import { against, median, number, section, table } from '../support/report.js'
import { startContender, startPgwhere } from '../support/servers.js'

const sizes = [1000, 10_000]
const noPolling = fileURLToPath(new URL('../no-polling.yaml', import.meta.url))
const pgwherePath = '/write/contacts/upsert'

let written = 0

function batch(size: number): object[] {
  written += size
  return contacts(written - size, size)
}

/** Counts the statements that PostgreSQL completes, from a relay between it and a pgwhere of its own. */
async function statementsFor(url: string, options: Options): Promise<number[]> {
  const { hostname, port } = new URL(url)
  let completed = 0
  const relay = createServer((inner) => {
    const outer = connect(Number(port || 5432), hostname)
    for (const socket of [inner, outer]) socket.unref().on('error', () => undefined)
    inner.pipe(outer).pipe(inner)
    void parse(outer, ({ name }) => void (name === 'commandComplete' && completed++))
  })
  await event(relay.unref().listen(0, '127.0.0.1'), 'listening')
  const relayed = Object.assign(new URL(url), { host: `127.0.0.1:${(relay.address() as AddressInfo).port}` })
  const { origin } = await startPgwhere(relayed.href, options, '--writes', '--config', noPolling)
  // The first request may open a connection.
  await ask(origin, post(pgwherePath, { rows: batch(2) }))
  const counts = []
  for (const size of sizes) {
    completed = 0
    await ask(origin, post(pgwherePath, { rows: batch(size) }))
    counts.push(completed)
  }
  return counts
}

export async function upsert(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('million')
  await run(url, ...contactsTable)
  const sides = [
    { ...(await startPgwhere(url, options, '--writes')), path: pgwherePath },
    { ...(await startContender('sql', url, options)), path: '/upsert' },
  ].map((side) => ({ ...side, times: sizes.map((): number[] => []) }))

  for (const { origin, path } of sides)
    for (const size of sizes) {
      const rows = batch(size)
      const { data, outcomes } = await ask<{ data: object[]; outcomes: string[] }>(
        origin,
        post(path, { rows }),
      )
      assertSame(
        { data, outcomes },
        { data: rows, outcomes: rows.map((_, at) => (at % 2 ? 'updated' : 'inserted')) },
        path,
      )
    }
  for (let round = 0; round < options.rounds; round++)
    for (const [at, size] of sizes.entries())
      for (const { origin, path, times } of inTurn(sides, round))
        times[at]!.push(
          ...succeeded(await load(origin, 1, once([post(path, { rows: batch(size) })]))).latencies,
        )

  const counts = await statementsFor(url, options)
  await run(url, 'drop table contacts')

  const [ours, theirs] = sides.map(({ times }) => times.map(median)) as [number[], number[]]
  return section(
    'Upsert into a million rows',
    'Median milliseconds over HTTP. Half of the rows are new and half change a stored one.',
    table(
      ['Rows', 'pgwhere', '`insert … on conflict`', 'Ratio', "pgwhere's statements"],
      sizes.map((size, at) => [
        number(size),
        number(ours[at]!),
        number(theirs[at]!),
        size === 10_000 ? against(ours[at]! / theirs[at]!, '≤', 2) : number(ours[at]! / theirs[at]!),
        String(counts[at]),
      ]),
    ),
    `10,000 rows cost pgwhere ${number(ours[1]! / ours[0]!, 1)} times what 1,000 do (target: about 10).`,
  )
}
