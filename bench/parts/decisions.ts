import { decisionCases } from '../cases/decisions.js'
import { contest, oneAtATime, startContenders } from '../support/contest.js'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, section, table } from '../support/report.js'

export async function decisions(databases: Databases, options: Options): Promise<string> {
  const origins = await startContenders(['pgwhere', 'sql'], await databases.url('shop'), options)
  const rules = { ...oneAtATime(options), seconds: options.seconds / 2, requests: 20 }
  const [rows, ratios]: [string[][], number[]] = [[], []]
  for (const subject of decisionCases.filter(({ name }) => options.cases.includes(name))) {
    const { latency } = await contest(subject, origins, rules)
    const [ours, theirs] = [latency('pgwhere', 0.5), latency('sql', 0.5)]
    ratios.push(ours / theirs)
    rows.push([subject.title, number(ours), number(theirs), number(ours / theirs)])
  }
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length)
  return section(
    'Decision support',
    'Median milliseconds over HTTP, one request at a time, on 600,000 order lines.',
    table(
      ['Question', 'pgwhere', 'Hand-written SQL', 'Ratio'],
      [...rows, ['Geometric mean', '', '', against(mean, '≤', 1.5)]],
    ),
  )
}
