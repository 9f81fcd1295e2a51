import type { Column, Index, Resource } from '../../model/resource.js'

/** A B-tree index over all rows that starts with these columns, in this order. */
export function leadingIndex(
  { indexes }: Resource,
  columns: readonly (Column | undefined)[],
): Index | undefined {
  return indexes.find(
    (index) =>
      index.method === 'btree' &&
      !index.partial &&
      columns.every((column, at) => column && index.columns[at] === column),
  )
}

/** Whether an index finds the rows that have given values in these columns. */
export function isIndexed({ indexes }: Resource, columns: readonly Column[]): boolean {
  return indexes.some(
    ({ columns: [first], partial }) => !partial && first !== undefined && columns.includes(first),
  )
}

/** Whether reading the whole table takes long enough to notice, by the statistics. */
export function isLarge({ estimatedRows = 0 }: Resource): boolean {
  return estimatedRows >= 10_000
}
