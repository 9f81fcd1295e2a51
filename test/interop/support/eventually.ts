import { setTimeout as sleep } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import type { Test } from 'tap'

/** Asserts what the page comes to show. */
export async function eventually(t: Test, read: () => Promise<unknown>, expected: unknown, message?: string) {
  let found = await read()
  for (let tries = 0; tries < 400 && !isDeepStrictEqual(found, expected); tries++) {
    await sleep(50)
    found = await read()
  }
  t.strictSame(found, expected, message ?? JSON.stringify(expected))
}
