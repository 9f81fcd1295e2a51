import { setImmediate as nextTurn } from 'node:timers/promises'

// Lets synchronous code, such as the planner, share the event loop. Under `inSlices`, a loop from this file that
// runs out of time throws. After other callers have had a turn, the work is called again from its start: each loop
// that had ended gives its result at once, and the one that threw goes on where it stopped. So the work must:
//
// - reach the same loops in the same order each time;
// - start no I/O before its last loop, and catch no error that it does not know;
// - in a step, change state only after the step's last inner loop, as an unfinished step is run again.
//
// Anywhere else, and after the work's first `await`, these are plain loops.

const sliceMs = 20
const stepsPerClockReading = 16
const outOfTime = new Error('The time slice has ended.')

/** How far one loop has come. */
class Progress {
  /** The loop's state, and then its result. */
  value: unknown
  steps = 0
  ended = false
  /** The loops within the current step, and how many of them this call has reached. */
  inner: Progress[] | undefined
  reached = 0

  constructor(readonly size?: number) {}
}

let current: Progress | undefined
let interrupted: Progress | undefined
let deadline = 0
let steps = 0

export async function inSlices<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const whole = new Progress()
  let last: Progress | undefined
  for (;;) {
    try {
      whole.reached = 0
      interrupted = last
      deadline = performance.now() + sliceMs
      let outcome: Result | Promise<Result>
      try {
        outcome = within(whole, work)
      } finally {
        last = interrupted
        interrupted = undefined
        // What the loops hold must not stay in memory while the database works.
        if (!last) whole.inner = undefined
      }
      const result = await outcome
      if (last) throw new Error('Work went on after its time slice had ended.')
      return result
    } catch (error) {
      if (error !== outOfTime || !last) throw error
    }
    await letOthersRun()
  }
}

/** One turn may end before the event loop has looked for I/O. Two cannot. */
export async function letOthersRun(): Promise<void> {
  await nextTurn()
  await nextTurn()
}

/** Runs work whose loops must not be interrupted. */
export function unsliced<Result>(work: () => Result): Result {
  return within(undefined, work)
}

function within<Result>(progress: Progress | undefined, work: () => Result): Result {
  const outer = current
  current = progress
  try {
    return work()
  } finally {
    current = outer
  }
}

/**
 * Takes steps until one returns false. `start` and `finish` run once, and hold no loop from this file.
 * @param size Tells one loop from another, so that work which changes its course fails and gives no wrong result.
 */
export function repeat<State, Result>(
  start: () => State,
  step: (state: State, index: number) => boolean,
  finish: (state: State) => Result,
  size?: number,
): Result {
  const outer = current
  if (!outer) {
    const state = start()
    for (let index = 0; step(state, index);) index++
    return finish(state)
  }
  let progress = outer.inner?.[outer.reached]
  if (!progress) {
    progress = new Progress(size)
    progress.value = start()
    if (!outer.inner?.push(progress)) outer.inner = [progress]
  } else if (progress.size !== size) throw new Error('Interrupted work took another course.')
  outer.reached++
  if (progress.ended) return progress.value as Result
  if (progress === interrupted) {
    // Getting back here does not count, or work with a slow start would never end.
    deadline = performance.now() + sliceMs
    interrupted = undefined
  }
  current = progress
  try {
    progress.reached = 0
    while (step(progress.value as State, progress.steps)) {
      progress.steps++
      progress.inner = undefined
      progress.reached = 0
      if ((size === undefined || ++steps % stepsPerClockReading === 0) && performance.now() > deadline) {
        interrupted = progress
        throw outOfTime
      }
    }
  } finally {
    current = outer
  }
  progress.ended = true
  return (progress.value = finish(progress.value as State))
}

/** Does some work on the first call only, and may end the slice after it. The work may hold loops. */
export function once<Result>(work: () => Result): Result {
  if (!current) return work()
  return repeat(
    (): Result[] => [],
    (results, index) => index === 0 && results.push(work()) > 0,
    ([result]) => result as Result,
  )
}

export const longText = 4096

/** `once`, for work that is slow only on a long text. */
export function onceIfLong<Result>(text: string, work: (text: string) => Result): Result {
  return text.length < longText ? work(text) : once(() => work(text))
}

export function fold<Item, State, Result>(
  items: readonly Item[],
  start: () => State,
  add: (state: State, item: Item, index: number) => void,
  finish: (state: State) => Result,
): Result {
  const { length } = items
  const step = (state: State, index: number): boolean => {
    if (index === length) return false
    add(state, items[index] as Item, index)
    return true
  }
  return repeat(start, step, finish, length)
}

export function foldKeys<State, Result>(
  record: object,
  start: () => State,
  add: (state: State, key: string) => void,
  finish: (state: State) => Result,
): Result {
  return repeat(
    () => ({ keys: Object.keys(record), state: start() }),
    ({ keys, state }, index) => {
      if (index === keys.length) return false
      add(state, keys[index] as string)
      return true
    },
    ({ state }) => finish(state),
    -1,
  )
}

export function mapItems<Item, Result>(
  items: readonly Item[],
  change: (item: Item, index: number) => Result,
): Result[] {
  return fold(
    items,
    (): Result[] => [],
    (results, item, index) => results.push(change(item, index)),
    itself,
  )
}

export function filterItems<Item>(items: readonly Item[], isWanted: (item: Item) => boolean): Item[] {
  return fold(
    items,
    (): Item[] => [],
    (wanted, item) => isWanted(item) && wanted.push(item),
    itself,
  )
}

export function forItems<Item>(items: readonly Item[], visit: (item: Item, index: number) => void): void {
  fold(items, nothing, (_, item, index) => visit(item, index), nothing)
}

export function forKeys(record: object, visit: (key: string) => void): void {
  foldKeys(record, nothing, (_, key) => visit(key), nothing)
}

export function itself<T>(value: T): T {
  return value
}

function nothing(): void {}
