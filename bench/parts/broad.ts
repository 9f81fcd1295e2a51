import { broadCases } from '../cases/broad.js'
import { titles } from '../cases/case.js'
import { contest, startContenders } from '../support/contest.js'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, section, table } from '../support/report.js'
import { stopServers } from '../support/servers.js'

export async function broad(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('clinic')
  const rules = { ...options, connections: 16, requests: 256, compared: 3 }
  const rows = []
  for (const subject of broadCases.filter(({ name }) => options.cases.includes(name))) {
    const origins = await startContenders(['pgwhere', 'sql'], url, options)
    for (const before of [undefined, subject.selective]) {
      const { rate } = await contest(subject, origins, { ...rules, before })
      rows.push([
        subject.name,
        before ? 'right after selective ones' : 'broad throughout',
        number(rate('pgwhere')),
        number(rate('sql')),
        against(rate('pgwhere') / rate('sql'), '≥', 0.85),
      ])
    }
    await stopServers()
  }
  return section(
    'Broad filters',
    'Requests a second at 16 connections for 50 rows and the exact total, when three quarters of 100,000 people match.',
    table(['Filter on a', 'Values', titles.pgwhere, titles.sql, 'Ratio'], rows),
  )
}
