import type { Column } from '../model/resource.js'
import { type Attribute, type PgType, types } from '../model/types.js'
import type { Alias, Hop, Value } from './nodes.js'

/** Money has few operators and a text that depends on the locale; a domain over an enum has no operators. */
export function usable(value: Value): Value {
  const { type } = value
  if (type.name === 'money' && type.kind === 'decimal')
    return { kind: 'cast', of: value, type: types.numeric }
  return type.domain && type.kind === 'enum' ? { kind: 'cast', of: value, type } : value
}

export function columnValue(alias: Alias, column: Column): Value {
  return usable({ kind: 'column', alias, column, type: column.type })
}

export function attributeValue(of: Value, { sqlName, type }: Attribute): Value {
  return usable({ kind: 'attribute', of, name: sqlName, type })
}

/** The value as `jsonb` in which JSON null is null, if it is JSON at all. */
export function normalJson(value: Value): Value {
  if (value.type.kind !== 'json' || value.kind === 'json') return value
  return { kind: 'json', of: value, path: undefined, type: types.jsonb }
}

export function jsonScalar(of: Value, type: PgType): Value {
  return { kind: 'jsonScalar', of: normalJson(of), type }
}

/** A form of the value that PostgreSQL can sort and group. */
export function sortable(value: Value): Value {
  const normal = normalJson(value)
  return normal.type.ordered ? normal : { kind: 'cast', of: normal, type: types.text }
}

/** The value at the end of hops that reach one row at most. */
export function related(hops: readonly Hop[], of: Value): Value {
  return hops.length === 0 ? of : { kind: 'related', hops, of, type: of.type }
}

export function isNullable(value: Value): boolean {
  if (value.kind === 'column') return value.column.nullable
  if (value.kind === 'guardedValue') return isNullable(value.of)
  if (value.kind === 'aggregate') return ['avg', 'min', 'max'].includes(value.name)
  return value.kind !== 'test' && value.kind !== 'slot'
}
