import { millionCases } from '../cases/million.js'
import { contest, oneAtATime, startContenders } from '../support/contest.js'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, section, table } from '../support/report.js'

export async function million(databases: Databases, options: Options): Promise<string> {
  const origins = await startContenders(['pgwhere', 'sql'], await databases.url('million'), options)
  const rules = oneAtATime(options)
  const rows = []
  for (const subject of millionCases.filter(({ name }) => options.cases.includes(name))) {
    const { latency } = await contest(subject, origins, rules)
    const [ours, best] = [latency('pgwhere', 0.5), latency('sql', 0.5)]
    rows.push([
      subject.title,
      subject.total ? 'yes' : 'no',
      number(ours),
      number(best),
      against(ours / best, '≤', 1.3),
    ])
  }
  return section(
    'A million people',
    'Median milliseconds over HTTP, one request at a time. Both sides count a total, or neither does.',
    table(['Case', 'Total', 'pgwhere', 'Best SQL', 'Ratio'], rows),
  )
}
