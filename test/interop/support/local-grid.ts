import fc from 'fast-check'
import type { Test } from 'tap'
import { startApi } from '../../support/api.js'
import { createDatabase } from '../../support/postgres.js'
import { startBrowser, startPageServer } from './browser.js'

/** West of UTC, and its clocks go forward on 10 March 2024. */
const timeZone = 'America/New_York'

const labels = [
  'Apple',
  'apple',
  'Äpple',
  'APPLE pie',
  ' apple',
  '',
  '  ',
  '\t',
  'pear',
  'Émile',
  '100%',
  'a_b',
  'a\\b',
  '10',
]
const words = ['ant', 'Bee', 'cat', 'Dog', 'eel', 'Fox']
const moods = ['Fine', 'Happy', 'Sad']
const tags = ['a', 'b', 'c']
const days = ['2024-03-08', '2024-03-09', '2024-03-10', '2024-03-11', '2024-03-12']
const times = ['00:00:00', '00:00:30', '15:30:00', '15:30:20', '23:59:59']

const nullable = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { freq: 7 })

/** Values for cells and for filters, from pools so small that the two often meet. */
export const some = {
  label: fc.constantFrom(...labels),
  text: fc.constantFrom(...labels.filter(Boolean), 'p', 'PL', 'ä', 'e', 'emile', '%', '_', '\\', '0', 'le p'),
  number: fc.constantFrom(-5, 0, 0.5, 5, 10, 12.25, 20),
  mood: fc.constantFrom(...moods),
  tags: fc.subarray(tags),
  day: fc.constantFrom(...days),
  /** In `timeZone`, without an offset. */
  localTime: fc.tuple(fc.constantFrom(...days), fc.constantFrom(...times)).map((parts) => parts.join('T')),
}

export const inUtc = (localTime: string) =>
  new Date(localTime + (localTime < '2024-03-10T02' ? '-05:00' : '-04:00')).toISOString()

const sampleRow = fc.record({
  label: nullable(some.label),
  // Every grid orders these alike, and none takes two of them for equal.
  word: nullable(fc.constantFrom(...words)),
  amount: nullable(some.number),
  // Never null, for the comparisons in which a grid takes null for 0.
  score: some.number,
  done: nullable(fc.boolean()),
  mood: nullable(some.mood),
  tags: nullable(some.tags),
  day: nullable(some.day),
  at: nullable(some.localTime.map(inUtc)),
})

const sampleRows = fc.sample(sampleRow, { seed: 1, numRuns: 80, unbiased: true })

interface Comparison {
  route: string
  /** A module that has `rows` in scope, and sets `window.localIds` to a function of a request. */
  source: string
  body?: string
  rows?: object[]
}

/** Gives the same rows to a database and to a grid in the browser, to ask both the same questions. */
export async function startComparison(
  t: Test,
  { route, source, body = '<div id="grid" style="height: 200px"></div>', rows = sampleRows }: Comparison,
) {
  const database = await createDatabase(
    t,
    `create type mood as enum (${moods.map((mood) => `'${mood}'`).join()});
     create table samples (id int primary key, label text, word text, amount numeric, score float8, done boolean,
       mood mood, tags text[], day date, at timestamptz)`,
  )
  const numbered = rows.map((row, index) => ({ id: index + 1, ...row }))
  const json = JSON.stringify(numbered)
  await database.query('insert into samples select * from json_populate_recordset(null::samples, $1)', [json])
  const api = await startApi(t, database.url)
  const url = await (await startPageServer(t)).add(`const rows = ${json}\n${source}`, body)
  const page = await (await startBrowser(t)).open(url, { timezoneId: timeZone })
  await page.waitForFunction('window.localIds')

  async function serverIds(request: unknown, query: string) {
    const { body } = await api.post(`/query/samples/${route}?timeZone=${timeZone}&${query}`, request)
    return (body.rowData ?? body.rows ?? body.data)?.map(({ id }) => id) ?? body
  }

  /** Ties may fall either way, so the two must agree on the rows, and on the order of the `sortedBy` cells. */
  function outcome(ids: number[], sortedBy: string[]) {
    if (!Array.isArray(ids)) return ids
    const cells = ids.map((id) => sortedBy.map((field) => numbered[id - 1][field]).join())
    return { ids: ids.toSorted((a, b) => a - b).join(), cells: cells.join(' ') }
  }

  return {
    page,
    async compare<Request>(
      t: Test,
      requests: Request[],
      { sortedBy, query = '' }: { sortedBy?: (request: Request) => string[]; query?: string } = {},
    ) {
      let telling = 0
      for (const request of requests) {
        // The grid goes first, as it may say what it would have sent.
        const local = await page.evaluate(`localIds(${JSON.stringify(request)})`)
        const { ids, sent = request } = Array.isArray(local) ? { ids: local } : local
        const by = sortedBy?.(request) ?? []
        t.strictSame(outcome(await serverIds(sent, query), by), outcome(ids, by), JSON.stringify(request))
        if (ids.length > 0 && ids.length < rows.length) telling++
      }
      t.ok(
        telling > requests.length / 3,
        `${telling} of ${requests.length} requests keep some rows and drop others`,
      )
    },
  }
}

/** The same requests on every run, unless SEED asks for others. */
export const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) =>
  fc.sample(arbitrary, { seed: Number(process.env.SEED ?? 2), numRuns, unbiased: true })

export const pick = <T>(...values: T[]) => fc.constantFrom(...values)
export const upTo = <T>(maxLength: number, item: fc.Arbitrary<T>) =>
  fc.array(item, { minLength: 1, maxLength })

/** Up to `maxLength` pairs of a field and a direction. */
export const sorts = (maxLength: number, ...fields: string[]) =>
  fc.uniqueArray(fc.tuple(pick(...fields), pick('asc', 'desc')), { maxLength, selector: ([field]) => field })
