// PROPERTY_SEED picks other data and requests, and PROPERTY_ROUNDS tries that many seeds in a row:
//   PROPERTY_SEED=500 PROPERTY_ROUNDS=40 node --import tsx test/property/filters.test.ts
import fc from 'fast-check'
import { ShapeCache } from '../../../src/engine/shape-cache.js'
import { dataFrom } from './data.js'

const firstSeed = Number(process.env.PROPERTY_SEED ?? 1)
const rounds = Number(process.env.PROPERTY_ROUNDS ?? 1)

export const seeds = Array.from({ length: rounds }, (_, round) => firstSeed + round)

/**
 * A test that `holds(generated, data)` never throws. Each round calls `load(data, seed)` with new data and
 * tries `runs` generated values; a failure is shrunk.
 */
export function property(t, name, { load, arbitrary, runs }, holds) {
  const timeout = rounds * 120_000
  t.setTimeout(timeout)
  return t.test(name, { timeout }, async (t) => {
    for (const seed of seeds) {
      const data = dataFrom(seed)
      await load(data, seed)
      const result = await fc.check(
        fc.asyncProperty(arbitrary, async (generated) => void (await holds(generated, data))),
        { seed, numRuns: runs },
      )
      if (result.failed) {
        const counterexample = JSON.stringify(result.counterexample?.[0])
        return void t.fail(`seed ${seed}`, {
          counterexample,
          cause: result.errorInstance?.message,
          at: null,
          stack: '',
        })
      }
      t.pass(`seed ${seed}, ${result.numRuns} runs`)
    }
  })
}

/** The engine chooses its SQL by recent totals. These three, few, some and many, lead to every choice. */
const recentTotals = [500, 5000, 10_000]

/** Runs `check` once for each way in which the engine may get a page and its total. */
export async function underEachStrategy(check) {
  const { byKey } = ShapeCache.prototype
  for (const recentTotal of recentTotals) {
    ShapeCache.prototype.byKey = function (key) {
      return Object.assign(byKey.call(this, key), { recentTotal })
    }
    try {
      await check()
    } catch (error) {
      throw new Error(`After totals of ${recentTotal}: ${error.message}`, { cause: error })
    } finally {
      ShapeCache.prototype.byKey = byKey
    }
  }
}
