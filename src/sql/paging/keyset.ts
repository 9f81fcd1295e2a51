// Keyset pagination: the conditions for the rows that sort after a cursor.
import { isNullable } from '../../plan/ir/expressions.js'
import type { Parameter, SortKey } from '../../plan/ir/nodes.js'
import { joined, parameterSql, sql, type Sql } from '../fragment.js'
import { nullSql, operatorSql } from '../predicate/conditions.js'

export interface Key extends SortKey {
  readonly fragment: Sql
}

type Start = readonly (Parameter | null)[]

/** A stretch of the sorted rows that one index scan can read. */
export interface Range {
  readonly conditions: readonly Sql[]
  /** Within a range, the first key is null in all rows or in none. */
  readonly leadIsNull: boolean
}

/** Each range is a subquery of its own, so their number must stay small. */
export const maxRangeKeys = 6

/** The name under which a page's rows carry a sort value. */
export function keyName(index: number): string {
  return `"#${index}"`
}

/**
 * The rows that sort after a cursor, as one condition. It is right for any sort, but an index cannot seek to it.
 *
 *   sort [age, id]  ->  age > $1 or age is null or age = $1 and id > $2
 */
export function afterSql(keys: readonly Key[], start: Start): Sql {
  return keys.reduceRight<Sql>((later, key, index) => {
    const value = start[index] ?? null
    const ways = [
      ...beyond(key, value).map(({ condition }) => condition),
      sql`${tied(key, value)} and ${later}`,
    ]
    return sql`(${joined(ways, ' or ')})`
  }, 'false')
}

/**
 * The rows that sort after a cursor, as ranges in sort order. None has an `or`, so an index can seek to each.
 *
 *   sort [age, id]   ->  (age, id) > ($1, $2);  age is null
 *   sort [-age, id]  ->  age = $1 and id > $2;  age < $1
 */
export function rangesAfter(keys: readonly Key[], start: Start): Range[] {
  const first = firstOfRun(keys, start)
  return keys
    .slice(0, first + 1)
    .flatMap((key, level) => {
      const ties = keys.slice(0, level).map((earlier, index) => tied(earlier, start[index] ?? null))
      const steps = beyond(key, start[level] ?? null).map(({ condition, isNull }) => ({
        conditions: [
          ...ties,
          level === first && level < keys.length - 1 && !isNull ? runAfter(keys, start, first) : condition,
        ],
        leadIsNull: level === 0 ? isNull : !start[0],
      }))
      return steps.reverse()
    })
    .reverse()
}

/** All rows as two ranges in sort order: those whose first sort key is null, and the others. */
export function rangesByNull({ fragment, expression, nullsFirst }: Key): Range[] {
  return [nullsFirst, !nullsFirst].map((leadIsNull) => ({
    conditions: [nullSql(fragment, expression.type, leadIsNull)],
    leadIsNull,
  }))
}

function tied({ fragment, expression: { type } }: Key, value: Parameter | null): Sql {
  return value
    ? sql`${fragment} ${operatorSql('=', type)} ${parameterSql(value)}`
    : nullSql(fragment, type, true)
}

/** The conditions under which one sort key comes after a value, in sort order: it is greater, or it is null. */
function beyond(key: Key, value: Parameter | null): { condition: Sql; isNull: boolean }[] {
  const { fragment, descending, nullsFirst } = key
  const { type } = key.expression
  if (!value) return nullsFirst ? [{ condition: nullSql(fragment, type, false), isNull: false }] : []
  const greater = {
    condition: sql`${fragment} ${operatorSql(descending ? '<' : '>', type)} ${parameterSql(value)}`,
    isNull: false,
  }
  return isNullable(key.expression) && !nullsFirst
    ? [greater, { condition: nullSql(fragment, type, true), isNull: true }]
    : [greater]
}

/**
 * The index of the first of the trailing keys that one row comparison, `(a, b) > ($1, $2)`, can cover. They must be
 * plain columns in one direction, and all but the first must be `not null`.
 */
function firstOfRun(keys: readonly Key[], start: Start): number {
  const fits = (index: number): boolean => {
    const { expression, descending } = keys[index] ?? {}
    return (
      expression?.kind === 'column' &&
      !expression.type.operatorSchema &&
      !!start[index] &&
      descending === keys.at(-1)?.descending
    )
  }
  let first = keys.length - 1
  for (
    let key = keys[first];
    key && fits(first) && fits(first - 1) && !isNullable(key.expression);
    key = keys[first]
  )
    first--
  return first
}

function runAfter(keys: readonly Key[], start: Start, first: number): Sql {
  const cells = keys.slice(first).map(({ fragment }) => fragment)
  const values = start.slice(first).map((value) => (value ? parameterSql(value) : 'null'))
  return sql`(${joined(cells)}) ${keys[first]?.descending ? '<' : '>'} (${joined(values)})`
}
