import type { Row, Statement } from '../model/statement.js'

// A cursor fetches a number of rows, and nobody knows how wide the next ones are. So each row is followed by an
// empty one for every few kilobytes that it holds, which bounds the bytes of any fetch but for its last row.

const bytesPerRow = 2048
/** PostgreSQL's limit for a select list. */
const maxColumns = 1664

/** Adds padding rows to a statement whose columns are text, and a last column that tells them from the others. */
export function padded({ text, values }: Statement, columns: number): Statement {
  const names = Array.from({ length: columns }, (_, index) => `c${index}`)
  // `offset 0` has each cell computed once.
  const rows = `select * from (${text}) r ${columns > 0 ? `(${names.join(', ')})` : ''} offset 0`
  const bytes = ['0::bigint', ...names.map((name) => `coalesce(octet_length(${name}), 0)`)].join(' + ')
  // A null cell takes four bytes, so wide tables get fewer padding rows.
  const copies = `generate_series(0, (${bytes}) / ${bytesPerRow + 16 * columns})`
  const cells = [...names.map((name) => `case when copy = 0 then ${name} end`), 'copy']
  const marked = `select ${cells.join(', ')} from (select *, ${copies} copy from (${rows}) r) r`
  return { text: columns < maxColumns ? marked : text, values }
}

export function withoutPadding(rows: readonly Row[], columns: number): Row[] {
  return rows.filter((row) => (row[columns] ?? '0') === '0').map((row) => row.slice(0, columns))
}
