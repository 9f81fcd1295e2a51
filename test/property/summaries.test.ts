import t from 'tap'
import { allTables, requestOn } from './arbitrary/common.js'
import { matching } from './arbitrary/filters.js'
import { aggregateRequest, distinctRequest } from './arbitrary/summaries.js'
import { matchingRows, scopeOf } from './oracle/rows.js'
import { aggregateAnswer, distinctAnswer } from './oracle/summaries.js'
import { property } from './world/check.js'
import { assertSame, assertSamePage, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)
const trying = (runs, requestFor) => ({ load, runs, arbitrary: requestOn(allTables, requestFor) })

await property(
  t,
  'count and exists',
  trying(30, (table) => matching(table, 2)),
  async ({ table, request }, data) => {
    const total = matchingRows(scopeOf(data, request), table, request).length
    assertSame(await ask(`${table}/count`, request), { total, totalIsExact: true })
    assertSame(await ask(`${table}/exists`, request), { exists: total > 0 })
  },
)

await property(t, 'distinct', trying(80, distinctRequest), async ({ table, request }, data) =>
  assertSamePage(await ask(`${table}/distinct`, request), distinctAnswer(data, table, request)),
)

await property(t, 'aggregate', trying(120, aggregateRequest), async ({ table, request }, data) =>
  assertSamePage(await ask(`${table}/aggregate`, request), aggregateAnswer(data, table, request)),
)
