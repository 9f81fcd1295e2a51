// `askFrom` takes `{}`, `{after}` or `{before}`, and gives that page of one query.
import assert from 'node:assert/strict'
import { assertSame } from './world.js'

export const forward = { send: 'after', take: 'next' }
export const backward = { send: 'before', take: 'previous' }

/** Follows the cursors from one answer to the end, giving every answer on the way. */
export async function walk(askFrom, start, { send, take }) {
  const answers = [start]
  while (answers.at(-1).page[take]) {
    assert.ok(answers.length < 50, 'The cursors lead to no end.')
    answers.push(await askFrom({ [send]: answers.at(-1).page[take] }))
  }
  return answers
}

/** Walks to the end and back. Each way must give exactly the rows, and any total must count them. */
export async function assertWalks(askFrom, rows) {
  const there = await walk(askFrom, await askFrom({}), forward)
  const back = await walk(askFrom, there.at(-1), backward)
  for (const answers of [there, back.toReversed()]) {
    assertSame(
      answers.flatMap(({ data }) => data),
      rows,
    )
    for (const { page } of answers) assertSame(page.total ?? rows.length, rows.length)
  }
}
