import { draw } from '../cases/case.js'
import { asBareAnswer, type GridCase, indexedGridCases, scannedGridCases } from '../cases/grids.js'
import { contest, oneAtATime, startContenders } from '../support/contest.js'
import { type Databases, run } from '../support/databases.js'
import { ask } from '../support/load.js'
import type { Options } from '../support/options.js'
import { against, number, progress, section, table } from '../support/report.js'
import { startPgwhere, stopServers } from '../support/servers.js'

export async function grids(databases: Databases, options: Options): Promise<string> {
  const chosen = (cases: GridCase[]): GridCase[] => cases.filter(({ name }) => options.cases.includes(name))
  // The advice is applied to a copy, so that every run starts without it.
  return await databases.withCopy('grids', async (url) => {
    const scans = await compare(chosen(scannedGridCases), url, options, 1)
    const statements = await adviceFor(chosen(indexedGridCases), url, options)
    for (const sql of statements) {
      progress(`  ${sql}`)
      await run(url, sql)
    }
    const searches = await compare(chosen(indexedGridCases), url, options, 3)
    return section(
      'Grids at a million people',
      `Median milliseconds over HTTP, one request at a time, after running the ${statements.size} statements that pgwhere advised.`,
      table(['Request', 'pgwhere', 'Indexed SQL', 'Ratio'], searches),
      'Before that, where no index serves the request:',
      table(['Request', 'pgwhere', 'Plain `ilike`', 'Ratio'], scans),
    )
  })
}

async function adviceFor(cases: readonly GridCase[], url: string, options: Options): Promise<Set<string>> {
  const { origin } = await startPgwhere(url, options)
  const statements = new Set<string>()
  for (const { explain, values } of cases) {
    const { advice } = await ask<{ advice: { sql: string }[] }>(origin, explain(draw(values, 1)[0]!))
    for (const { sql } of advice) statements.add(sql)
  }
  await stopServers()
  return statements
}

async function compare(
  cases: readonly GridCase[],
  url: string,
  options: Options,
  target: number,
): Promise<string[][]> {
  const origins = await startContenders(['pgwhere', 'sql'], url, options)
  const rules = { ...oneAtATime(options), asBareAnswer }
  // Node compiles a route's code only after some thousands of requests, which would count against the first case.
  if (cases[0]) await contest(cases[0], origins, { ...rules, rounds: 0, seconds: 1.5 * options.seconds })
  const rows = []
  for (const subject of cases) {
    const { latency } = await contest(subject, origins, rules)
    const [ours, plain] = [latency('pgwhere', 0.5), latency('sql', 0.5)]
    rows.push([subject.title, number(ours), number(plain), against(ours / plain, '≤', target)])
  }
  await stopServers()
  return rows
}
