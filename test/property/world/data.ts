// Small tables full of nulls and ties. A cell has the form in which the API returns it.
import fc from 'fast-check'
import { foreignKeys, hasKey, keyOf, moods, required, tables } from './schema.js'

export const texts = [
  'rex',
  'Rex',
  'red fox',
  'Émile',
  'emile',
  '',
  'a_b',
  'axb',
  '50%',
  "o'x\\y",
  '30',
  'null',
]
export const ints = [0, 1, 2, 3, 30, -3]
/** Binary fractions, so that sums are exact in JavaScript too. */
export const decimals = [0, 0.5, 2, 2.25, 10, -2.25]
export const dates = ['2023-12-31', '2024-03-09', '2024-03-10', '2024-03-11', '2024-11-03']
/** Around midnight, a new year, and the days on which New York changes its clocks. */
export const times = [
  '2023-12-31T23:30:00.000000',
  '2024-03-09T18:15:00.000000',
  '2024-03-10T00:00:00.000000',
  '2024-03-10T05:00:00.000000',
  '2024-03-10T23:59:59.999999',
  '2024-03-11T00:00:00.000001',
  '2024-03-11T04:00:00.000000',
  '2024-11-04T04:30:00.000000',
]
export const jsonScalars = [2, 10, '2', 'rex', '', true, false]

const among = (values) => fc.constantFrom(...values)
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 4 })
const listOf = (values) => fc.array(fc.option(among(values), { freq: 8 }), { maxLength: 3 })

const cells = {
  int: among(ints),
  numeric: among(decimals),
  text: among(texts),
  boolean: fc.boolean(),
  mood: among(moods),
  date: among(dates),
  timestamp: among(times),
  timestamptz: among(times.map((time) => `${time}+00:00`)),
  'text[]': listOf(texts),
  'int[]': listOf(ints),
  person_name: fc.record({ given_names: orNull(among(texts)), surname: orNull(among(texts)) }),
  jsonb: fc.record(
    {
      rank: orNull(among(decimals)),
      theme: orNull(among(texts)),
      mixed: orNull(among([...jsonScalars, [], [2], { a: 1 }])),
      sizes: orNull(listOf(decimals)),
      deep: among([{ on: true }, { on: false }, {}, 7]),
    },
    { requiredKeys: [] },
  ),
}

/** A value that the column can hold. */
export function cell(table, column) {
  if (column === 'tenant') return among([1, 1, 1, 1, 2, null])
  const arbitrary = cells[tables[table].columns[column]]
  const isRequired = tables[table].key.includes(column) || required[table]?.includes(column)
  return isRequired ? arbitrary : orNull(arbitrary)
}

const sizes = {
  cities: 4,
  people: 14,
  passports: 9,
  pets: 18,
  visits: 22,
  clubs: 4,
  memberships: 20,
  shelves: 7,
  books: 10,
  notes: 14,
}

function rowsOf(table, data, draw) {
  const ids = Array.from({ length: sizes[table] }, (_, index) => index + 1)
  const rows = ids.map((id) =>
    Object.fromEntries(
      Object.keys(tables[table].columns).map((column) => [
        column,
        column === 'id' ? id : draw(cell(table, column)),
      ]),
    ),
  )
  for (const { columns, parent } of foreignKeys.filter(({ child }) => child === table)) {
    for (const row of rows) {
      const key = keyOf(parent, draw(among(data[parent] ?? rows)))
      columns.forEach((column, index) => {
        if (row[column] !== null) row[column] = key[index]
      })
    }
  }
  // A table without a key gets twins; the others are stored out of key order.
  const kept = hasKey(table)
    ? [...new Map(rows.map((row) => [String(keyOf(table, row)), row])).values()]
    : [...rows, { ...rows[0] }, { ...rows[1] }]
  return draw(fc.shuffledSubarray(kept, { minLength: kept.length }))
}

/** The rows of every table, by table name. */
export function dataFrom(seed) {
  const [draw] = fc.sample(fc.gen(), { seed, numRuns: 1, unbiased: true })
  const data = {}
  for (const table of Object.keys(tables)) {
    data[table] = JSON.parse(JSON.stringify(rowsOf(table, data, (arbitrary) => draw(() => arbitrary))))
  }
  return data
}

/** The data without one row of some parent tables, as after a restore with triggers off. */
export function withOrphans(data) {
  const thinned = ['cities', 'people', 'pets', 'shelves'].map((table) => [table, data[table].slice(1)])
  return { ...data, ...Object.fromEntries(thinned) }
}
