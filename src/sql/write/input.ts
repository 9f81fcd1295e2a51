import type { Knex } from 'knex'
import type { Column } from '../../model/resource.js'
import { fold, itself, once } from '../../model/slices.js'
import type { Attribute, PgType } from '../../model/types.js'
import type { Planning } from '../../plan/planning.js'
import type { Cell, InputRow } from '../../plan/write/input-row.js'
import { identifier, joined, sql, type Sql, typeName } from '../fragment.js'
import { sparseListSql, textListSql } from './text-list.js'

const minSparseRows = 256
const maxNullsPerValue = 4

/** The SQL for what the input rows hold in one column, or in one attribute of a composite. */
export interface InputColumn {
  /** A condition that is true in the rows that have a value for it. */
  readonly when: string
  /** The value to write. `old` is used where a row has none: the stored value, or the column's default. */
  over(old: string): string
}

/**
 * The input rows of a statement as a table. Each column is bound as one array, so the SQL does not grow with
 * the number of rows.
 *
 *   unnest($1::text[], $2::text[]) with ordinality i (c0, c1, n)
 */
export class Input {
  /** Counts the rows from 1. */
  readonly position: string
  readonly #lists: Sql[] = []
  readonly #casts: string[] = []
  #byColumn: { inputRows: readonly InputRow[]; columns: Map<Column, ColumnCells> } | undefined

  /**
   * @param castsInside Has the `from` item do the casts. Citus refuses one that depends on a setting, such as to a date,
   *   in the clauses of an update or a delete.
   */
  constructor(
    private readonly planning: Planning,
    private readonly size: number,
    private readonly name = 'i',
    private readonly castsInside = false,
  ) {
    this.position = `${name}.n`
  }

  text(texts: readonly (string | null)[]): string {
    return this.#add(once(() => textListSql(this.planning, texts)))
  }

  column(inputRows: readonly InputRow[], column: Column): InputColumn {
    if (this.#byColumn?.inputRows !== inputRows)
      this.#byColumn = { inputRows, columns: cellsByColumn(inputRows) }
    const { positions, cells } = this.#byColumn.columns.get(column) ?? { positions: [], cells: [] }
    if (cells.length === inputRows.length) return this.cells(column.type, cells)
    const isSparse = inputRows.length >= minSparseRows && cells.length * maxNullsPerValue < inputRows.length
    if (isSparse && cells.length > 0 && cells.every(isWholeCell))
      return this.#sparse(column.type, inputRows.length, positions, cells)
    const spread = new Array<Cell | undefined>(inputRows.length).fill(undefined)
    positions.forEach((position, index) => (spread[position] = cells[index]))
    return this.cells(column.type, spread)
  }

  /** Rows that each send few of many columns would otherwise be bound as millions of nulls. */
  #sparse(
    type: PgType,
    size: number,
    positions: readonly number[],
    cells: readonly (string | null)[],
  ): InputColumn {
    // Here null means "not sent", so a null that was sent is written "-", and a value starts with "+".
    const marked = new Map(
      positions.map((position, index) => [position, cells[index] === null ? '-' : `+${cells[index]}`]),
    )
    const name = this.#add(once(() => sparseListSql(this.planning, size, marked)))
    const when = `(${name} is not null)`
    const value = this.#cast(`substr(nullif(${name}, '-'), 2)`, type)
    return { when, over: (old) => choice(when, value, old) }
  }

  /** The cells as whole values: parts that are not sent are null. */
  value(type: PgType, cells: readonly Cell[]): string {
    return this.cells(type, cells).over(nullOf(type))
  }

  cells(type: PgType, cells: readonly (Cell | undefined)[]): InputColumn {
    if (once(() => cells.every(isWholeCell))) {
      const value = this.#cast(this.text(cells as readonly (string | null)[]), type)
      return { when: 'true', over: () => value }
    }
    const isWhole = this.#flag(cells.map(isWholeCell))
    const isParts = type.attributes
      ? this.#flag(cells.map((cell) => cell instanceof Map && cell.size > 0))
      : 'false'
    const whole =
      isWhole === 'false'
        ? ''
        : this.#cast(this.text(cells.map((cell) => (typeof cell === 'string' ? cell : null))), type)
    const parts = (isParts === 'false' ? [] : (type.attributes ?? [])).map(
      (attribute): [Attribute, InputColumn] => [
        attribute,
        this.cells(
          attribute.type,
          cells.map((cell) => (cell instanceof Map ? cell.get(attribute) : undefined)),
        ),
      ],
    )
    const merged = (old: string): string =>
      `row(${parts.map(([{ sqlName }, part]) => part.over(`(${old}).${identifier(sqlName)}`)).join(', ')})::${typeName(type)}`
    return {
      when: isParts === 'false' ? isWhole : `(${isWhole} or ${isParts})`,
      over: (old) => choice(isWhole, whole, choice(isParts, merged(old), old)),
    }
  }

  /**
   * The `from` item. Call it after all columns have been added.
   * @param forceIndexLookup Hides the number of rows from PostgreSQL's planner, by wrapping each array in a
   *   subquery. It would otherwise scan a large table instead of doing a few thousand index lookups, which are
   *   much faster.
   */
  table(forceIndexLookup = false): Knex.Raw {
    if (this.#lists.length === 0) this.text(new Array<null>(this.size).fill(null))
    const lists = this.#lists.map((list) => (forceIndexLookup ? sql`(select ${list})` : list))
    const names = lists.map((_, index) => `c${index}`).join(', ')
    const rows = sql`unnest(${joined(lists)}) with ordinality ${this.name} (${names}, n)`
    if (this.#casts.length === 0) return rows
    const casts = this.#casts.map((cast, index) => `${cast} v${index}`).join(', ')
    return sql`(select *, ${casts} from ${rows} offset 0) ${this.name}`
  }

  #cast(text: string, type: PgType): string {
    const cast = castSql(text, type)
    return this.castsInside ? `${this.name}.v${this.#casts.push(cast) - 1}` : cast
  }

  #add(list: Sql): string {
    return `${this.name}.c${this.#lists.push(list) - 1}`
  }

  #flag(flags: readonly boolean[]): string {
    if (!flags.includes(true)) return 'false'
    if (!flags.includes(false)) return 'true'
    return `(${this.text(flags.map((flag) => (flag ? '' : null)))} is not null)`
  }
}

/** What some rows send for one column, and which rows those are. */
interface ColumnCells {
  readonly positions: number[]
  readonly cells: Cell[]
}

function cellsByColumn(inputRows: readonly InputRow[]): Map<Column, ColumnCells> {
  const add = (columns: Map<Column, ColumnCells>, { cells }: InputRow, position: number): void =>
    cells.forEach((cell, column) => {
      let sent = columns.get(column)
      if (!sent) columns.set(column, (sent = { positions: [], cells: [] }))
      sent.positions.push(position)
      sent.cells.push(cell)
    })
  return fold(inputRows, () => new Map<Column, ColumnCells>(), add, itself)
}

function isWholeCell(cell: Cell | undefined): cell is string | null {
  return cell === null || typeof cell === 'string'
}

function choice(condition: string, then: string, otherwise: string): string {
  if (condition === 'true') return then
  return condition === 'false' ? otherwise : `(case when ${condition} then ${then} else ${otherwise} end)`
}

export function castSql(text: string, type: PgType): string {
  const { castVia } = type.family
  return `${text}${castVia ? `::${castVia}` : ''}::${typeName(type)}`
}

export function nullOf(type: PgType): string {
  return `null::${typeName(type)}`
}
