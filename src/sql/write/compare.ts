import type { Column } from '../../model/resource.js'
import type { PgType } from '../../model/types.js'
import type { Alias } from '../../plan/nodes.js'
import type { Identity } from '../../plan/write/draft.js'
import { aliasName, identifier, typeName } from '../fragment.js'
import { operatorSql } from '../predicate.js'
import type { Input, Sent } from './input.js'

export function storedSql(alias: Alias, { sqlName }: Column): string {
  return `${aliasName(alias)}.${identifier(sqlName)}`
}

/** Holds where writing what is sent would change the column. */
export function changesSql(alias: Alias, column: Column, sent: Sent): string {
  const stored = storedSql(alias, column)
  return `(${sent.when} and ${differsSql(column.type, sent.over(stored), stored)})`
}

/** Values that a type finds equal may still differ to a reader, as `Ann` and `ann` do in a `citext`. */
function differsSql(type: PgType, one: string, other: string): string {
  if (type.attributes) {
    const parts = type.attributes.map(({ sqlName, type: part }) =>
      differsSql(part, `(${one}).${identifier(sqlName)}`, `(${other}).${identifier(sqlName)}`),
    )
    return `(${[`num_nulls(${one}, ${other}) = 1`, ...parts].join(' or ')})`
  }
  const { kind, name } = type.element ?? type
  const byText = ['text', 'interval', 'other', 'composite', 'array'].includes(kind) && name !== 'bpchar'
  const cast =
    kind === 'json' ? `::jsonb${type.element ? '[]' : ''}` : byText ? '::text' : `::${typeName(type)}`
  return `(${one}${cast} is distinct from ${other}${cast}${byText || name === 'bpchar' ? ' collate "C"' : ''})`
}

/** The form in which a value is matched and grouped. */
export function comparableSql(type: PgType, value: string): string {
  if (type.name === 'json') return `${value}::jsonb`
  return `${value}::${type.ordered ? typeName(type) : 'text'}`
}

/** Ties each row of the input to the stored rows that have its identity. Null matches null. */
export function sameIdentitySql(
  input: Input,
  alias: Alias,
  on: readonly Column[],
  identities: readonly Identity[],
): string[] {
  return on.map((column, index) => {
    const { type } = column
    const cells = identities.map((identity) => identity[index] ?? null)
    const stored = comparableSql(type, storedSql(alias, column))
    if (cells.every((cell) => cell === null)) return `${stored} is not distinct from null`
    const sent = comparableSql(type, input.value(type, cells))
    if (!cells.includes(null)) return `${stored} ${operatorSql('=', type)} ${sent}`
    // Unlike "is not distinct from", this can be a hash join.
    return `array[${stored}] = array[${sent}]${type.element ? ` and (${stored} is null) = (${sent} is null)` : ''}`
  })
}
