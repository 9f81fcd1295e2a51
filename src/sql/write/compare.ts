// Compares input values with stored ones: to match rows, and to tell whether a write would change them.
import type { Column } from '../../model/resource.js'
import type { PgType } from '../../model/types.js'
import type { Alias } from '../../plan/ir/nodes.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { aliasName, identifier, type Sql, sql, typeName } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { operatorSql } from '../predicate/conditions.js'
import type { Input, InputColumn } from './input.js'

export function storedSql(alias: Alias, { sqlName }: Column): string {
  return `${aliasName(alias)}.${identifier(sqlName)}`
}

/** True where the input row has a value for the column, and it differs from the stored one. */
export function changesSql(alias: Alias, column: Column, sent: InputColumn): string {
  const stored = storedSql(alias, column)
  return `(${sent.when} and ${differsSql(column.type, sent.over(stored), stored)})`
}

/** Holds where two values differ to a reader, even if their type finds them equal. */
function differsSql(type: PgType, one: string, other: string): string {
  if (type.attributes) {
    const parts = type.attributes.map(({ sqlName, type: part }) =>
      differsSql(part, `(${one}).${identifier(sqlName)}`, `(${other}).${identifier(sqlName)}`),
    )
    return `(${[`num_nulls(${one}, ${other}) = 1`, ...parts].join(' or ')})`
  }
  const differs = (cast: string): string => `${one}::${cast} is distinct from ${other}::${cast}`
  switch ((type.element ?? type).family.comparedAs) {
    case 'value':
      return `(${differs(typeName(type))})`
    case 'valueBytewise':
      return `(${differs(typeName(type))} collate "C")`
    case 'text':
      return `(${differs('text')} collate "C")`
    case 'jsonb':
      return `(${differs(type.element ? 'jsonb[]' : 'jsonb')})`
  }
}

/** The form in which a value is matched and grouped. */
export function comparableSql(type: PgType, value: string): string {
  if (type.kind === 'json') return `${value}::jsonb`
  return `${value}::${type.ordered ? typeName(type) : 'text'}`
}

/**
 * Evaluates an expression only on rows that pass the match's predicate: `case when <where> then <expression>
 * end`. Otherwise PostgreSQL might run it on a row that a policy withholds, and an error would reveal that
 * row.
 */
export function onMatchedRows({ scope, where }: MatchSpec, expression: Sql): Sql {
  if (scope.resource.policies.length === 0) return expression
  return sql`(case when ${predicateSql(where)} then ${expression} end)`
}

/**
 * The conditions that join each input row to the stored rows with its identity. Null matches null.
 *
 *   no nulls sent    t0.code = i.c0::text
 *   some nulls sent  array[t0.code] = array[i.c0::text]
 */
export function sameIdentitySql(input: Input, match: MatchSpec): Sql[] {
  const { scope, on, identities } = match
  return on.map((column, index) => {
    const { type } = column
    const cells = identities.map((identity) => identity[index] ?? null)
    const plain = comparableSql(type, storedSql(scope.alias, column))
    const stored = type.name === 'json' || column.computedOnRead ? onMatchedRows(match, plain) : plain
    if (cells.every((cell) => cell === null)) return sql`${stored} is not distinct from null`
    const sent = comparableSql(type, input.value(type, cells))
    if (!cells.includes(null)) return sql`${stored} ${operatorSql('=', type)} ${sent}`
    // Unlike "is not distinct from", this can be a hash join.
    const equal = sql`array[${stored}] = array[${sent}]`
    return type.element ? sql`${equal} and (${stored} is null) = (${sent} is null)` : equal
  })
}
