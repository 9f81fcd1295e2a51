// Resolves a field's text against the schema, to learn its type or the resource that it leads to.

import type { Operator, ResourceDescription } from '../../client/index.js'
import { ExpressionError } from '../../language/expression-scanner.js'
import { parseField, pathSegment } from '../../language/field.js'
import {
  functions,
  isAggregateFunction,
  isArithmetic,
  isScalarFunction,
  type ResultType,
} from '../../language/functions.js'
import { categoryOf } from '../../language/kinds.js'
import { type CallNode, ExactNumber, type FieldNode, type Segment } from '../../language/syntax-tree.js'

type Catalog = ReadonlyMap<string, ResourceDescription>

/** A resource, with the others that its paths lead to. */
export interface ResourceContext {
  catalog: Catalog
  resource: ResourceDescription
}

export type FieldType = NonNullable<ResourceDescription['fields'][number]['element']> & {
  operators?: Operator[]
}

/** Where a field leads: to a value of some type, or to the rows of a resource. */
export type Target = { many: boolean } & (
  { type: FieldType; resource?: undefined } | { resource: ResourceDescription; type?: undefined }
)

const integer = { type: 'integer', kind: 'integer' }
const decimal = { type: 'numeric', kind: 'decimal' }
const text = { type: 'text', kind: 'text' }

/** Undefined where the result has the type of the argument. */
const resultTypes: Record<ResultType, FieldType | undefined> = {
  text,
  collatedText: text,
  integer,
  date: { type: 'date', kind: 'date' },
  argument: undefined,
  count: integer,
  sum: undefined,
  average: decimal,
  quotient: decimal,
  decimal,
  timestamptz: { type: 'timestamp with time zone', kind: 'timestamptz' },
  truncated: { type: 'date', kind: 'date' },
  json: { type: 'jsonb', kind: 'json' },
  distance: { type: 'double precision', kind: 'float' },
  common: undefined,
  list: { type: 'array', kind: 'array' },
}

/** The segments of a path as they are written. The last one may be unfinished, or empty. */
export function writtenSegments(path: string): string[] {
  return [...`.${path}`.matchAll(/\.((?:"[^"]*"?|[^."])*)/g)].map((match) => match[1] ?? '')
}

export function unquote(segment: string): string {
  return segment.startsWith('"') ? segment.replace(/^"|"$/g, '').replaceAll('""', '"') : segment
}

export function segments(path: string): string[] {
  return writtenSegments(path).map(unquote)
}

/** The server's defaults. It applies its own when the text is sent. */
export const limits = { depth: 32, conditions: 1000, listValues: 100_000 }

/** Undefined for a text that is no field. */
export function parse(scope: ResourceContext, field: string): FieldNode | undefined {
  const wholeName = (name: string): string | undefined =>
    scope.resource.fields.find((each) => each.name === name)?.name
  const pathExists = (segments: readonly Segment[]): boolean =>
    resolveNode(scope, { kind: 'path', text: '', segments }) !== undefined
  try {
    return parseField(field, { wholeName, pathExists, limits })
  } catch (error) {
    if (error instanceof ExpressionError) return undefined
    throw error
  }
}

/** Undefined for a field that cannot be resolved here. It is still sent, and the server accepts or refuses it. */
export function resolve(
  scope: ResourceContext,
  field: string,
  { beforeDot = false } = {},
): Target | undefined {
  const node = parse(scope, field)
  return node && resolveNode(scope, node, beforeDot)
}

/** A field as it must be spelled within an expression, where odd names and reserved words need their quotes. */
export function expressionOf(scope: ResourceContext, field: string): string {
  const spellSegment = ({ name, quoted }: Segment, at: number): string => {
    if (at > 0 && !quoted && /^\d+$/.test(name)) return name
    return /^(and|or|not|true|false|null)$/i.test(name) ? `"${name}"` : pathSegment(name)
  }
  const spell = (node: FieldNode): string => {
    if (node.kind === 'filter') return `(${node.text})`
    // Only what was parsed as an expression has a column.
    if (node.column !== undefined) return node.text
    if (node.kind === 'call') return `${node.name}(${node.args.map(spell).join()})`
    return node.kind === 'path' ? node.segments.map(spellSegment).join('.') : node.text
  }
  const node = parse(scope, field)
  return node ? spell(node) : field
}

function resolveCall(scope: ResourceContext, { name, args }: CallNode): Target | undefined {
  const operands = args.map((operand) => resolveNode(scope, operand))
  const many = !isAggregateFunction(name) && operands.some((operand) => operand?.many)
  if (isArithmetic(name))
    return operands.every((operand) => isNumeric(operand?.type)) ? { type: decimal, many } : undefined
  if (!isScalarFunction(name) && !isAggregateFunction(name)) return undefined
  // A wrong name anywhere makes the whole unknown.
  if (args.some((operand, at) => operand.kind === 'path' && !operands[at])) return undefined
  const type =
    resultTypes[functions[name].returns] ?? operands[name === 'if' || name === 'case' ? 1 : 0]?.type
  return type && { type, many }
}

function resolveNode(scope: ResourceContext, node: FieldNode, beforeDot = false): Target | undefined {
  if (node.kind === 'call') return resolveCall(scope, node)
  if (node.kind === 'literal' && node.value instanceof ExactNumber) return { type: decimal, many: false }
  if (node.kind !== 'path') return undefined
  let target: Target | undefined = { resource: scope.resource, many: false }
  let manyBefore = false
  for (const [at, { name: segment }] of node.segments.entries()) {
    if (!target) break
    const isPosition: boolean = /^\d+$/.test(segment) && target.many && target.resource !== undefined
    const next: Target | undefined = step(
      scope.catalog,
      target,
      segment,
      beforeDot || at < node.segments.length - 1,
    )
    if (next) manyBefore = target.many
    target = next ?? (isPosition ? { ...target, many: manyBefore } : undefined)
  }
  return target
}

function step(
  catalog: Catalog,
  { resource, type, many }: Target,
  name: string,
  beforeDot: boolean,
): Target | undefined {
  if (type?.kind === 'json') return { type, many }
  const value =
    type?.element && /^\d+$/.test(name)
      ? type.element
      : (resource ?? type).fields?.find((field) => field.name === name)
  const relation = resource?.relations.find((each) =>
    [each.name, each.longName, ...(each.aliases ?? [])].includes(name),
  )
  // A key column's name means its relation before a dot.
  if (value && !(relation && beforeDot && !hasParts(value))) return { type: value, many }
  const related = relation && catalog.get(relation.resource)
  return related && { resource: related, many: many || relation.many }
}

export function hasParts({ kind }: FieldType): boolean {
  return kind === 'json' || kind === 'composite' || kind === 'array'
}

export function isNumeric(type: FieldType | undefined): boolean {
  return categoryOf(type) === 'number'
}

export function isDated(type: FieldType | undefined): boolean {
  return ['date', 'timestamp'].includes(categoryOf(type))
}
