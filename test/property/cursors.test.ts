import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { among, keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { isOrdered } from './arbitrary/fields.js'
import { matching } from './arbitrary/filters.js'
import { sort } from './arbitrary/queries.js'
import { queryAnswer } from './oracle/query.js'
import { property, underEachStrategy } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSame, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const forward = { send: 'after', take: 'next' }
const backward = { send: 'before', take: 'previous' }

/** Follows the cursors from one answer to the end, giving every answer on the way. */
async function walk(table, request, start, { send, take }) {
  const answers = [start]
  while (answers.at(-1).page[take]) {
    assert.ok(answers.length < 50, 'The cursors lead to no end.')
    answers.push(await ask(table, { ...request, [send]: answers.at(-1).page[take] }))
  }
  return answers
}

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
    await underEachStrategy(async () => {
      const there = await walk(table, request, await ask(table, request), forward)
      const back = await walk(table, request, there.at(-1), backward)
      assertSame(
        there.flatMap(({ data }) => data),
        whole,
      )
      assertSame(
        back.toReversed().flatMap(({ data }) => data),
        whole,
      )
      if (request.count === 'exact')
        for (const { page } of [...there, ...back]) assertSame(page.total, whole.length)
    })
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
    const ids = (answer) => answer.data.map(({ id }) => id)
    const inWalkOrder = (list) => (direction === forward ? list : list.toReversed())
    let ahead = inWalkOrder(ids(queryAnswer(data, 'pets', { ...request, limit: 50 })))

    await load(data)
    let answer = await ask('pets', request)
    if (direction === backward) answer = (await walk('pets', request, answer, forward)).at(-1)
    while (answer.page[direction.take]) {
      ahead = ahead.slice(ahead.indexOf(inWalkOrder(ids(answer)).at(-1)) + 1)
      const gone = absent.next().value
      await load({ pets: data.pets.filter(({ id }) => !gone.includes(id)) })
      answer = await ask('pets', { ...request, [direction.send]: answer.page[direction.take] })
      const present = ahead.filter((id) => !gone.includes(id))
      assertSame(inWalkOrder(ids(answer)), present.slice(0, 3))
      assertSame(answer.page[direction.take] !== null, present.length > 3)
    }
  },
)
