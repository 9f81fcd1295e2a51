import type { Knex } from 'knex'
import type { Column } from '../../model/resource.js'
import { type Attribute, type PgType, types } from '../../model/types.js'
import type { Planning } from '../../plan/planning.js'
import type { Cell, Draft } from '../../plan/write/draft.js'
import { identifier, joined, slotSql, sql, type Sql, typeName } from '../fragment.js'

/** What a list of rows holds for one column, or for one part of a composite. */
export interface Sent {
  /** Holds in the rows that send anything for it. */
  readonly when: string
  /** The new value, given the one that stands where a row sends nothing. */
  over(old: string): string
}

/** A list of rows as a table, bound as one array for each column, so that its SQL does not grow with it. */
export class Input {
  /** Counts the rows from 1. */
  readonly position: string
  readonly #lists: Sql[] = []

  constructor(
    private readonly planning: Planning,
    private readonly size: number,
    private readonly name = 'i',
  ) {
    this.position = `${name}.n`
  }

  text(texts: readonly (string | null)[]): string {
    const index = this.#lists.push(slotSql(this.planning.bindList(types.text, texts))) - 1
    return `${this.name}.c${index}`
  }

  column(drafts: readonly Draft[], column: Column): Sent {
    return this.cells(
      column.type,
      drafts.map((draft) => draft.cells.get(column)),
    )
  }

  /** The cells as whole values: parts that are not sent are null. */
  value(type: PgType, cells: readonly Cell[]): string {
    return this.cells(type, cells).over(nullOf(type))
  }

  cells(type: PgType, cells: readonly (Cell | undefined)[]): Sent {
    if (cells.every(isWholeCell)) {
      const value = castSql(this.text(cells), type)
      return { when: 'true', over: () => value }
    }
    const isWhole = this.#flag(cells.map(isWholeCell))
    const isParts = type.attributes
      ? this.#flag(cells.map((cell) => cell instanceof Map && cell.size > 0))
      : 'false'
    const whole =
      isWhole === 'false'
        ? ''
        : castSql(this.text(cells.map((cell) => (typeof cell === 'string' ? cell : null))), type)
    const parts = (isParts === 'false' ? [] : (type.attributes ?? [])).map((attribute): [Attribute, Sent] => [
      attribute,
      this.cells(
        attribute.type,
        cells.map((cell) => (cell instanceof Map ? cell.get(attribute) : undefined)),
      ),
    ])
    const merged = (old: string): string =>
      `row(${parts.map(([{ sqlName }, part]) => part.over(`(${old}).${identifier(sqlName)}`)).join(', ')})::${typeName(type)}`
    return {
      when: isParts === 'false' ? isWhole : `(${isWhole} or ${isParts})`,
      over: (old) => choice(isWhole, whole, choice(isParts, merged(old), old)),
    }
  }

  /**
   * The item of a `from` list. Call it last.
   * @param probing Hides the number of rows, for the planner would rather scan a large table than probe its
   *   index some thousand times, though that takes many times as long.
   */
  table(probing = false): Knex.Raw {
    if (this.#lists.length === 0) this.text(new Array<null>(this.size).fill(null))
    const lists = this.#lists.map((list) => (probing ? sql`(select ${list})` : list))
    const names = lists.map((_, index) => `c${index}`).join(', ')
    return sql`unnest(${joined(lists)}) with ordinality ${this.name} (${names}, n)`
  }

  #flag(flags: readonly boolean[]): string {
    if (!flags.includes(true)) return 'false'
    if (!flags.includes(false)) return 'true'
    return `(${this.text(flags.map((flag) => (flag ? '' : null)))} is not null)`
  }
}

function isWholeCell(cell: Cell | undefined): cell is string | null {
  return cell === null || typeof cell === 'string'
}

function choice(condition: string, then: string, otherwise: string): string {
  if (condition === 'true') return then
  return condition === 'false' ? otherwise : `(case when ${condition} then ${then} else ${otherwise} end)`
}

/** Money's own text depends on the locale. */
export function castSql(text: string, type: PgType): string {
  return `${text}${type.name === 'money' ? '::numeric' : ''}::${typeName(type)}`
}

export function nullOf(type: PgType): string {
  return `null::${typeName(type)}`
}
