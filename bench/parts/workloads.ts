import { contenders, titles, type Contender } from '../cases/case.js'
import { workloadCases } from '../cases/workloads.js'
import { contest, startContenders, type Outcome } from '../support/contest.js'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, section, table } from '../support/report.js'

export async function workloads(databases: Databases, options: Options): Promise<string> {
  const origins = await startContenders(contenders, await databases.url('clinic'), options)
  const rules = { ...options, connections: 16, requests: 4096, compared: 20, warmRounds: 5 }
  const results: { name: string; target: number; outcome: Outcome }[] = []
  for (const subject of workloadCases.filter(({ name }) => options.cases.includes(name)))
    results.push({ ...subject, outcome: await contest(subject, origins, rules) })

  const entered = [...origins.keys()]
  const ratio = ({ rate }: Outcome, peer: Contender): number => rate('pgwhere') / rate(peer)
  const product = results.reduce((all, { outcome }) => all * ratio(outcome, 'postgraphile'), 1)
  return section(
    'Workloads at 100,000 people',
    `Requests a second at 16 connections, the median of ${options.rounds} rounds of ${options.seconds} s, with the median and p99 latency in ms.`,
    table(
      ['Workload', ...entered.map((name) => titles[name])],
      results.map(({ name, outcome: { rate, latency } }) => [
        name,
        ...entered.map(
          (who) =>
            `${number(rate(who), 0)} (${number(latency(who, 0.5), 1)}, ${number(latency(who, 0.99), 1)})`,
        ),
      ]),
    ),
    "pgwhere's throughput as a multiple of each peer's, with the target.",
    table(
      ['Workload', titles.sql, titles.pipelined, titles.knex, titles.postgraphile],
      [
        ...results.map(({ name, target, outcome }) => [
          name,
          against(ratio(outcome, 'sql'), '≥', target),
          number(ratio(outcome, 'pipelined')),
          against(ratio(outcome, 'knex'), '>', 1),
          against(ratio(outcome, 'postgraphile'), '>', 1),
        ]),
        ['Geometric mean', '', '', '', against(product ** (1 / results.length), '≥', 2.2)],
      ],
    ),
  )
}
