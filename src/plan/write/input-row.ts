// The rows of a write request, parsed and coerced, as the rest of the write pipeline sees them.
import { pointerTo } from '../../model/errors.js'
import { looseName } from '../../model/names.js'
import type { Column, Link, Relation, Resource } from '../../model/resource.js'
import { fold } from '../../model/slices.js'
import type { Attribute } from '../../model/types.js'
import type { Expression } from '../ir/nodes.js'

/** Some attributes of a composite value. The others keep their stored values. */
export type Parts = Map<Attribute, Cell>

/** A value to write, as PostgreSQL's text. */
export type Cell = string | null | Parts

/** The rows that an input row nests under a relation's name. */
export interface NestedRows {
  readonly pointer: string
  /** For a to-one relation this is one row, or none if null was sent. */
  readonly rows: readonly InputRow[]
  /** Whether stored children that are not listed are deleted. */
  readonly replace: boolean
}

/** A value that an update works out from each stored row. */
export interface ComputedCell {
  readonly expression: Expression
  readonly pointer: string
}

/** A row to write. Its foreign keys are filled in as the related rows are saved. */
export interface InputRow {
  readonly pointer: string
  /** The object as the caller sent it. */
  readonly sent: Readonly<Record<string, unknown>>
  readonly cells: Map<Column, Cell>
  /** Only an update by filter has these. */
  readonly computed?: ReadonlyMap<Column, ComputedCell>
  related?: Map<Relation, NestedRows>
  /** The foreign keys that were filled from rows which passed their policy, and so need no further check. */
  linked?: Pick<Link, 'from' | 'target'>[]
}

/** The values that identify a stored row: one for each column that rows are matched on, usually the key. */
export type Identity = readonly Cell[]

/** The JSON Pointer to a column's value in the request, or to the row if none of its keys names the column. */
export function fieldPointer({ pointer, sent, computed }: InputRow, column: Column): string {
  const cell = computed?.get(column)
  if (cell) return cell.pointer
  const { name } = column
  const key = Object.hasOwn(sent, name)
    ? name
    : Object.keys(sent).find((candidate) => looseName(candidate.trim()) === looseName(name))
  return key === undefined ? pointer : pointerTo(pointer, key)
}

/** The columns that any of the rows carries. */
export function sentColumns(inputRows: readonly InputRow[]): Column[] {
  const add = (columns: Set<Column>, { cells }: InputRow): void => {
    for (const column of cells.keys()) columns.add(column)
  }
  return fold(
    inputRows,
    () => new Set<Column>(),
    add,
    (columns) => [...columns],
  )
}

export function sentRelations(inputRows: readonly InputRow[]): Relation[] {
  const relations = new Set<Relation>()
  for (const { related } of inputRows)
    if (related) for (const relation of related.keys()) relations.add(relation)
  return [...relations]
}

/** The row's values in these columns, or undefined if one is missing or null. */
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

/** Drops nulls sent for generated columns and for keys that have a default. Grids send a new row that way. */
export function leaveNullsToDatabase({ columns, key }: Resource, inputRows: readonly InputRow[]): void {
  for (const column of columns) {
    if (!column.generated && !(isFilledByDatabase(column) && key.includes(column))) continue
    for (const { cells } of inputRows) if (cells.get(column) === null) cells.delete(column)
  }
}

/** .NET sends 0 for a key that has no value yet. */
export function isZero({ type }: Column, cell: Cell | undefined): boolean {
  return type.kind === 'integer' && typeof cell === 'string' && /^-?0+$/.test(cell)
}

/** The key columns that the database fills, and for which the row holds 0. */
export function zeroKeys({ key }: Resource, { cells }: InputRow): Column[] {
  return key.filter((column) => isFilledByDatabase(column) && isZero(column, cells.get(column)))
}

/** Whether the row holds the relation's foreign key, so that the related row must be stored first. */
export function holdsForeignKey({ links }: Relation): boolean {
  return links[0].holder === 'source'
}

/** Visits every row that these rows nest, at any depth, parents first. */
export function forEachNestedRow(
  inputRows: readonly InputRow[],
  visit: (row: InputRow, relation: Relation) => void,
): void {
  for (const { related } of inputRows) {
    if (!related) continue
    for (const [relation, { rows }] of related) {
      for (const row of rows) {
        visit(row, relation)
        if (row.related) forEachNestedRow([row], visit)
      }
    }
  }
}
