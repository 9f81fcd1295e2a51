// OData's types, and the one that stands for each of PostgreSQL's.
import type { TypeKind } from '../language/kinds.js'
import type { PgType } from '../model/types.js'
import { declaredDigits } from '../model/types/modifiers.js'

/**
 * What decides how a value is compared and printed. OData has no type that holds every interval, JSON value or
 * `opaque` one (an enum, an address, a range), so these three are strings to a client.
 */
export type PrimitiveKind = keyof typeof primitives

export interface PrimitiveType {
  readonly kind: PrimitiveKind
  readonly name: string
  readonly facets?: Readonly<Record<string, string | number>>
  /** Undefined for a literal and for the result of an expression. */
  readonly source?: PgType
}

export interface ComplexType {
  readonly kind: 'complex'
  readonly name: string
  readonly properties: ReadonlyMap<string, Property>
}

export type EdmType =
  | PrimitiveType
  | ComplexType
  | { readonly kind: 'collection'; readonly name: string; readonly element: EdmType }

export interface Property {
  readonly name: string
  /** The name in common requests and their answers. */
  readonly field: string
  readonly type: EdmType
  readonly nullable: boolean
}

const microseconds = { Precision: 6 }

const primitives = {
  integer: { name: 'Edm.Int64' },
  decimal: { name: 'Edm.Decimal', facets: { Scale: 'variable' } },
  float: { name: 'Edm.Double' },
  text: { name: 'Edm.String' },
  boolean: { name: 'Edm.Boolean' },
  date: { name: 'Edm.Date' },
  instant: { name: 'Edm.DateTimeOffset', facets: microseconds },
  time: { name: 'Edm.TimeOfDay', facets: microseconds },
  guid: { name: 'Edm.Guid' },
  interval: { name: 'Edm.String' },
  json: { name: 'Edm.String' },
  opaque: { name: 'Edm.String' },
  null: { name: 'Edm.String' },
}

export function primitive(kind: PrimitiveKind): PrimitiveType {
  return { kind, ...primitives[kind] }
}

export const int32: PrimitiveType = { kind: 'integer', name: 'Edm.Int32' }

const primitiveKinds: Readonly<Record<TypeKind, PrimitiveKind>> = {
  integer: 'integer',
  decimal: 'decimal',
  float: 'float',
  text: 'text',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'instant',
  timestamptz: 'instant',
  time: 'time',
  interval: 'interval',
  uuid: 'guid',
  enum: 'opaque',
  json: 'json',
  array: 'json',
  composite: 'json',
  other: 'opaque',
}

const narrowNumbers = new Map([
  ['int2', 'Edm.Int16'],
  ['int4', 'Edm.Int32'],
  ['float4', 'Edm.Single'],
])

export function primitiveOf(source: PgType): PrimitiveType {
  const type = { ...primitive(primitiveKinds[source.kind]), source }
  if (type.kind === 'decimal' && source.modifier !== undefined) {
    const [Precision, Scale] = declaredDigits(source.modifier)
    if (Scale >= 0 && Scale <= Precision) return { ...type, facets: { Precision, Scale } }
  }
  return isNumber(type) ? { ...type, name: narrowNumbers.get(source.name) ?? type.name } : type
}

export function isNumber({ kind }: EdmType): boolean {
  return kind === 'integer' || kind === 'decimal' || kind === 'float'
}

export function isPrimitive(type: EdmType): type is PrimitiveType {
  return type.kind !== 'complex' && type.kind !== 'collection'
}
