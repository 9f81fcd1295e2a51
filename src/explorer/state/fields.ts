import type { Operator, ResourceDescription } from '../../client/index.js'

type Catalog = ReadonlyMap<string, ResourceDescription>

/** A resource, with the others that its paths lead to. */
export interface Scope {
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
const numeric = { type: 'numeric', kind: 'decimal' }
const text = { type: 'text', kind: 'text' }

/** The type that each function gives; undefined where it is the argument's. */
export const aggregates = new Map<string, FieldType | undefined>([
  ['count', integer],
  ['countDistinct', integer],
  ['sum', undefined],
  ['avg', numeric],
  ['min', undefined],
  ['max', undefined],
])
export const functions = new Map<string, FieldType | undefined>([
  ...aggregates,
  ['lower', text],
  ['trim', text],
  ['abs', undefined],
  ['date', { type: 'date', kind: 'date' }],
  ...['length', 'year', 'quarter', 'month', 'day', 'weekday', 'hour'].map((name) => [name, integer] as const),
])

export function spell(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `"${name.replaceAll('"', '""')}"`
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

/** Undefined for a field that the schema does not explain. The server has the last word on those. */
export function resolve(scope: Scope, field: string): Target | undefined {
  const [, name = '', argument = ''] = /^(\w+)\((.*)\)$/s.exec(field) ?? []
  if (functions.has(name)) {
    const inner = resolve(scope, argument)
    const type = functions.get(name) ?? inner?.type
    return inner && type && { type, many: inner.many && !aggregates.has(name) }
  }
  let target: Target | undefined = { resource: scope.resource, many: false }
  let manyBefore = false
  for (const segment of segments(field)) {
    if (!target) break
    const isPosition: boolean = /^\d+$/.test(segment) && target.many && target.resource !== undefined
    const next: Target | undefined = step(scope.catalog, target, segment)
    if (next) manyBefore = target.many
    target = next ?? (isPosition ? { ...target, many: manyBefore } : undefined)
  }
  return target
}

function step(catalog: Catalog, { resource, type, many }: Target, name: string): Target | undefined {
  if (type?.kind === 'json') return { type, many }
  const value =
    type?.element && /^\d+$/.test(name)
      ? type.element
      : (resource ?? type).fields?.find((field) => field.name === name)
  if (value) return { type: value, many }
  const relation = resource?.relations.find((each) => each.name === name || each.longName === name)
  const related = relation && catalog.get(relation.resource)
  return related && { resource: related, many: many || relation.many }
}

export function isNumeric(type: FieldType | undefined): boolean {
  return type?.kind === 'integer' || type?.kind === 'decimal' || type?.kind === 'float'
}
