// PROPERTY_SEED picks other data and requests, and PROPERTY_ROUNDS tries that many seeds in a row:
//   PROPERTY_SEED=500 PROPERTY_ROUNDS=40 node --import tsx test/property/filters.test.ts
import fc from 'fast-check'
import { forceStrategy, strategies } from '../../../src/engine/strategy.js'
import { dataFrom } from './data.js'

const firstSeed = Number(process.env.PROPERTY_SEED ?? 1)
const rounds = Number(process.env.PROPERTY_ROUNDS ?? 2)

/**
 * A test that `holds(generated, data)` never throws. Each round calls `load(data, seed)` with new data and
 * tries `runs` generated values; a failure is shrunk.
 */
export function property(t, name, { load, arbitrary, runs }, holds) {
  const timeout = rounds * 120_000
  t.setTimeout(timeout)
  return t.test(name, { timeout }, async (t) => {
    for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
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

/** Runs `check` with the engine choosing its SQL, then with each strategy forced. */
export async function underEachStrategy(check) {
  for (const strategy of [undefined, ...strategies]) {
    forceStrategy(strategy)
    try {
      await check()
    } catch (error) {
      throw new Error(`With the strategy ${strategy ?? 'left open'}: ${error.message}`, { cause: error })
    } finally {
      forceStrategy(undefined)
    }
  }
}
