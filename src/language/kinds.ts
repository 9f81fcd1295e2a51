// The kinds of type that /schema publishes. A kind tells a client the JSON form of a value, so the list is fixed.
// The server divides types more finely, into the families of model/types/.
import { type Operator, operatorsIn } from './operators.js'

/** The differences between kinds that grids and the explorer act on. */
export type TypeCategory =
  'text' | 'enum' | 'number' | 'boolean' | 'date' | 'timestamp' | 'time' | 'array' | 'json' | 'other'

interface KindDefinition {
  readonly category: TypeCategory
  /** What the explorer offers, likeliest first, of the operators that /schema lists for the field. */
  readonly usualOperators: readonly Operator[]
}

const forNumbers = operatorsIn('equality', 'order', 'range', 'list', 'null')
const forTimes = operatorsIn('equality', 'order', 'range', 'within', 'null')
const forLabels = operatorsIn('equality', 'list', 'null')
const forOthers = operatorsIn(
  'equality',
  'membership',
  'within',
  'overlap',
  'order',
  'list',
  'substring',
  'fullText',
  'null',
)

// prettier-ignore
const definitions = {
  integer:     { category: 'number',    usualOperators: forNumbers },
  decimal:     { category: 'number',    usualOperators: forNumbers },
  float:       { category: 'number',    usualOperators: forNumbers },
  text:        { category: 'text',      usualOperators: operatorsIn('substring', 'equality', 'list', 'pattern', 'fullText', 'empty', 'null') },
  boolean:     { category: 'boolean',   usualOperators: operatorsIn('equality', 'null') },
  date:        { category: 'date',      usualOperators: forTimes },
  timestamp:   { category: 'timestamp', usualOperators: forTimes },
  timestamptz: { category: 'timestamp', usualOperators: forTimes },
  time:        { category: 'time',      usualOperators: forTimes },
  interval:    { category: 'other',     usualOperators: forOthers },
  uuid:        { category: 'other',     usualOperators: forLabels },
  enum:        { category: 'enum',      usualOperators: forLabels },
  json:        { category: 'json',      usualOperators: operatorsIn('equality', 'order', 'list', 'substring', 'membership', 'null') },
  array:       { category: 'array',     usualOperators: operatorsIn('membership', 'empty', 'null') },
  composite:   { category: 'other',     usualOperators: ['contains', 'notContains', ...operatorsIn('null')] },
  other:       { category: 'other',     usualOperators: forOthers },
} satisfies Record<string, KindDefinition>

export type TypeKind = keyof typeof definitions

export const kindTable: Readonly<Record<TypeKind, KindDefinition>> = definitions

/** The kind of a type as /schema describes it, where `kind` is any string. */
export function kindOf({ kind }: { readonly kind: string }): TypeKind {
  return Object.hasOwn(definitions, kind) ? (kind as TypeKind) : 'other'
}

export function categoryOf(type: { readonly kind: string } | undefined): TypeCategory {
  return type ? kindTable[kindOf(type)].category : 'other'
}
