import { condition, filteredPeopleSql, people, route, word, type Case } from './case.js'

interface BroadCase extends Case {
  /** Values for the same shape that match a few hundred people at most. */
  readonly selective: Case['values']
}

const dayAfter = (start: string, days: number): string =>
  new Date(Date.parse(start) + days * 86_400_000).toISOString()

/** About three quarters of the people match each. */
export const broadCases: BroadCase[] = [
  {
    name: 'column',
    values: (pick) => ({ since: dayAfter('2017-06-01', pick(60)) }),
    selective: (pick) => ({ since: dayAfter('2024-12-15', pick(7)) }),
    sql: filteredPeopleSql('created_at >= $1', 'id', 50),
    calls: {
      pgwhere: ({ since }) => people({ filter: condition('created_at', 'gte', since) }),
      sql: route('column'),
    },
  },
  {
    name: 'relation',
    values: (pick) => ({ from: word(2 + 20 * pick(100)) }),
    selective: (pick) => ({ from: word(399 + 400 * (2 + pick(3))) }),
    sql: filteredPeopleSql('exists (select from pets t where t.person_id = p.id and t.name >= $1)', 'id', 50),
    calls: {
      pgwhere: ({ from }) => people({ filter: condition('pets.name', 'gte', from) }),
      sql: route('relation'),
    },
  },
]
