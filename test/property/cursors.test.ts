import fc from 'fast-check'
import t from 'tap'
import { among, keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { isOrdered } from './arbitrary/fields.js'
import { matching } from './arbitrary/filters.js'
import { sort } from './arbitrary/queries.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { tables } from './world/schema.js'
import { assertWalks, backward, forward, walk } from './world/walk.js'
import { assertSame, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const walkable = (table, test?) =>
  merged(
    matching(table, 0),
    fc.record({
      sort: sort(table, test),
      limit: fc.integer({ min: 2, max: 6 }),
      select: fc.constant(tables[table].key),
    }),
    someOf({ count: among(['exact', 'none']) }),
  )

// Arrays, composites and mixed JSON are sorted too, so the server's own unpaged answer is the measure.
const anySort = requestOn(keyedTables, (table) => walkable(table, () => true))
await property(
  t,
  'walking either way gives the unpaged sort',
  { load, arbitrary: anySort, runs: 25 },
  async ({ table, request }) => {
    const whole = (await ask(table, { ...request, limit: 50 })).data
    await underEachStrategy(() => assertWalks((cursor) => ask(table, { ...request, ...cursor }), whole))
  },
)

// No path leads back to the changing table, so a row keeps its place in the sort while others come and go.
const staysPut = (field) => isOrdered(field) && !/pet|visits|spent/.test(JSON.stringify(field))
const changes = fc.record({
  sort: sort('pets', staysPut),
  direction: among([forward, backward]),
  absent: fc.infiniteStream(fc.uniqueArray(fc.integer({ min: 1, max: 18 }), { maxLength: 8 })),
})
await property(
  t,
  'rows that come and go cause no repeat or skip',
  { load, arbitrary: changes, runs: 15 },
  async ({ sort, direction, absent }, data) => {
    const request = { sort, select: ['id'], limit: 3 }
    const askFrom = (cursor) => ask('pets', { ...request, ...cursor })
    const ids = (answer) => answer.data.map(({ id }) => id)
    const inWalkOrder = (list) => (direction === forward ? list : list.toReversed())
    let ahead = inWalkOrder(ids(queryAnswer(data, 'pets', { ...request, limit: 50 })))

    await load(data)
    let answer = await askFrom({})
    if (direction === backward) answer = (await walk(askFrom, answer, forward)).at(-1)
    while (answer.page[direction.take]) {
      ahead = ahead.slice(ahead.indexOf(inWalkOrder(ids(answer)).at(-1)) + 1)
      const gone = absent.next().value
      await load({ pets: data.pets.filter(({ id }) => !gone.includes(id)) })
      answer = await askFrom({ [direction.send]: answer.page[direction.take] })
      const present = ahead.filter((id) => !gone.includes(id))
      assertSame(inWalkOrder(ids(answer)), present.slice(0, 3))
      assertSame(answer.page[direction.take] !== null, present.length > 3)
    }
  },
)
