import { pointerTo } from '../../model/errors.js'
import { looseName } from '../../model/names.js'
import type { Column, Link, Relation, Resource } from '../../model/resource.js'
import type { Attribute } from '../../model/types.js'

/** Some parts of a composite value. The others keep what they hold. */
export type Parts = Map<Attribute, Cell>

/** A value to write, as PostgreSQL's text. */
export type Cell = string | null | Parts

/** What a row holds under a relation's name. */
export interface NestedRows {
  readonly pointer: string
  /** Of a to-one, one row, or none for null. */
  readonly rows: readonly InputRow[]
  readonly replace: boolean
}

/** A row as it is to be written. Its foreign keys are filled in as the rows around it are stored. */
export interface InputRow {
  readonly pointer: string
  readonly sent: Readonly<Record<string, unknown>>
  readonly cells: Map<Column, Cell>
  related?: Map<Relation, NestedRows>
  /** The foreign keys that were filled from rows which the caller is known to reach. */
  linked?: Pick<Link, 'from' | 'target'>[]
}

/** The values that find a stored row, one for each of some columns. */
export type Identity = readonly Cell[]

/** Points at a column's value, or at the row if it was sent in another form or not at all. */
export function fieldPointer({ pointer, sent }: InputRow, { name }: Column): string {
  const key = Object.hasOwn(sent, name)
    ? name
    : Object.keys(sent).find((candidate) => looseName(candidate.trim()) === looseName(name))
  return key === undefined ? pointer : pointerTo(pointer, key)
}

/** The columns that any of the rows carries. */
export function sentColumns(inputRows: readonly InputRow[]): Column[] {
  const columns = new Set<Column>()
  for (const { cells } of inputRows) for (const column of cells.keys()) columns.add(column)
  return [...columns]
}

export function sentRelations(inputRows: readonly InputRow[]): Relation[] {
  const relations = new Set<Relation>()
  for (const { related } of inputRows)
    if (related) for (const relation of related.keys()) relations.add(relation)
  return [...relations]
}

/** The row's values in these columns, if it has one in each. */
export function completeIdentity({ cells }: InputRow, columns: readonly Column[]): Identity | undefined {
  const identity = columns.map((column) => cells.get(column) ?? null)
  return identity.length === 0 || identity.includes(null) ? undefined : identity
}

/** Whether the database refuses any value for the column. */
export function isReadOnly({ generated }: Column): boolean {
  return generated === 'stored' || generated === 'always'
}

export function isFilledByDatabase({ generated, defaultSql }: Column): boolean {
  return generated !== undefined || defaultSql !== undefined
}

/** A grid's new row has null where the database will put a key or a generated value. */
export function leaveNullsToDatabase({ columns, key }: Resource, inputRows: readonly InputRow[]): void {
  for (const column of columns) {
    if (!column.generated && !(isFilledByDatabase(column) && key.includes(column))) continue
    for (const { cells } of inputRows) if (cells.get(column) === null) cells.delete(column)
  }
}

/** Whether the row holds the relation's foreign key, so that the related row must be stored first. */
export function holdsForeignKey({ links }: Relation): boolean {
  return links[0].holder === 'source'
}
