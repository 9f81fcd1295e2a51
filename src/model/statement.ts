/** A bound value, in PostgreSQL's text form. */
export type BoundValue = string | null | readonly (string | null)[]

/** For each of some values, the JSON Pointer to what the request sent for it. */
export interface ValuePointers {
  pointers?: (string | undefined)[] | undefined
}

/** The values of a statement, and their pointers, given the index of each among the plan's. */
export function valuesAt(
  all: readonly BoundValue[] & ValuePointers,
  indexes: readonly number[],
): Pick<Statement, 'values' | 'pointers'> {
  const { pointers } = all
  return {
    values: indexes.map((index) => all[index] ?? null),
    pointers: pointers && indexes.map((index) => pointers[index]),
  }
}

/** An index that would make a statement faster. It is made from the catalog's names, and holds no request's value. */
export interface Advice {
  /** The name of the resource that lacks the index. */
  readonly resource: string
  readonly reason: string
  /** The statements that create the index. */
  readonly sql: string
}

export interface Statement extends ValuePointers {
  readonly text: string
  readonly values: readonly BoundValue[]
  /** Set when it is worth preparing. One name always stands for one text. */
  readonly name?: string | undefined
  /** Set for a read of one row by a unique index, which runs no function of the database's own. */
  readonly isLookup?: boolean | undefined
  /** Called only for the slow-query log. */
  readonly advise?: (() => Advice[]) | undefined
}

/** A result row: each cell in PostgreSQL's text form, never parsed by the driver. */
export type Row = readonly (string | null)[]

export interface Session {
  run(statement: Statement): Promise<Row[]>
}
