import assert from 'node:assert/strict'
import { draw, people } from '../cases/case.js'
import { workloadCases } from '../cases/workloads.js'
import { assertSame } from '../support/answers.js'
import { callsFor } from '../support/contest.js'
import type { Databases } from '../support/databases.js'
import { ask, cycle, load, type Call } from '../support/load.js'
import type { Options } from '../support/options.js'
import { number, percentile, progress, section, table } from '../support/report.js'
import { startPgwhere } from '../support/servers.js'

const steps = 10
const connections = 256
const requests = 1000

/** Each process must also follow a cursor that the other made. */
async function compare(origins: string[], calls: Call[]): Promise<void> {
  const sort = ['surname']
  const firstPages = await Promise.all(
    origins.map((origin) => ask<{ page: { next: string } }>(origin, people({ sort }))),
  )
  for (const call of [...calls, ...firstPages.map(({ page }) => people({ sort, after: page.next }))]) {
    const [one, other] = await Promise.all(origins.map((origin) => ask(origin, call)))
    assertSame(one, other, 'The two processes')
  }
}

export async function soak(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('clinic')
  const servers = [await startPgwhere(url, options), await startPgwhere(url, options)]
  const origins = servers.map(({ origin }) => origin)
  const lists = await Promise.all(
    workloadCases.map((subject) => callsFor(subject, 'pgwhere', origins[0]!, draw(subject.values, requests))),
  )
  const mixed = lists[0]!.flatMap((_, at) => lists.map((list) => list[at]!))

  const rows = []
  const seconds = options.soakSeconds / steps
  for (let step = 1; step <= steps; step++) {
    const sample = lists.map((list) => list[step]!)
    const [loads] = await Promise.all([
      Promise.all(origins.map((origin) => load(origin, connections / origins.length, cycle(mixed, seconds)))),
      compare(origins, sample),
    ])
    const statuses = loads.flatMap((result) => [...result.statuses])
    const answered = (wanted: number): number =>
      statuses.reduce((sum, [status, count]) => sum + (status === wanted ? count : 0), 0)
    assert.deepEqual(
      statuses.filter(([status]) => status !== 200 && status !== 503),
      [],
    )
    const row = [
      number(step * seconds, 0),
      number(answered(200), 0),
      number(answered(503), 0),
      number(
        percentile(
          loads.flatMap(({ latencies }) => latencies),
          0.99,
        ),
      ),
      ...servers.map(({ memory }) => number(memory().now)),
    ]
    progress(`  ${row.join('  ')}`)
    rows.push(row)
  }
  return section(
    'Soak',
    `The five workloads mixed, at ${connections} connections over two processes. No other status came, and the two gave the same answers at each step.`,
    table(
      ['Until second', 'Status 200', 'Status 503', 'p99, ms', 'First process, MB', 'Second process, MB'],
      rows,
    ),
  )
}
