// What a family says of the operators, paths and functions that only its own types have.
import type { CoercionOptions } from '../coerce/value.js'
import type { PgType } from '../types.js'
import type { SqlTag } from './family.js'

/** An operator or a function of PostgreSQL's. Its first argument is a cell of the family. */
export interface Operation {
  /** Stands for the SQL in a plan's shape, and in cursors. So it is unique within a family, and never changes. */
  readonly name: string
  /**
   * The SQL must be safe to follow with a cast or an operator.
   * @param schema The quoted schema of the cell's type, where an extension also keeps its operators and functions.
   */
  readonly sql: <Sql>(sql: SqlTag<Sql>, schema: string, cell: Sql, ...others: Sql[]) => Sql
  /** Whether it raises no error, whatever the row holds. */
  readonly leakproof: boolean
  /** Whether a GiST index on the cell can give rows in the order of the result. */
  readonly ordersIndex?: boolean
  /** A test for an index, which holds wherever the result is at most a limit. It takes the arguments and that limit. */
  readonly atMost?: Operation
}

export type ContainmentOperator = 'has' | 'within' | 'overlaps'

/** Reads the value of a condition, which is not null. Gives null for a value that means null. */
export type ContainmentRule = (
  type: PgType,
  sent: unknown,
  options: CoercionOptions,
  pointer: string,
) => Containment | null

export interface Containment {
  /** The value as PostgreSQL's text. */
  readonly text: string
  /** The value's type, unless it is the cell's. */
  readonly type?: PgType
  /** Each takes the cell and the value, and all must hold. */
  readonly tests: readonly Operation[]
}

export interface Distance {
  /** Reads a value, which is not null, and gives the operation that takes the cell and it. */
  readonly toValue: (
    type: PgType,
    sent: unknown,
    pointer: string,
  ) => { text: string; operation: Operation } | null
  /** Takes two cells of one type. */
  readonly toCell: Operation
}

/** Where a step of a path leads. */
export type Part =
  /** One of a fixed set, named by its operation. */
  | { readonly operation: Operation; readonly type: PgType }
  /** The text under a key, which the operation takes after the cell. */
  | { readonly operation: Operation; readonly key: string }

/** A binary operator that raises no error. By default it is in the schema of the cell's type. */
export function infix(symbol: string, home?: string): Operation {
  return {
    name: symbol,
    sql: (sql, schema, cell, value) => sql`(${cell} operator(${home ?? schema}.${symbol}) ${value})`,
    leakproof: true,
  }
}

/** The rule of an operator whose value is of the cell's own type. */
export function byOperator(symbol: string): ContainmentRule {
  const tests = [infix(symbol)]
  return (type, sent, options, pointer) => {
    const literal = type.family.coerce(type, sent, options, pointer)
    return literal && { text: literal.text, tests }
  }
}
