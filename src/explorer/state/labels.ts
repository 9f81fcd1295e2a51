// Names a row in words, and finds those names for the rows that foreign keys refer to.

import type { Client, ResourceDescription } from '../../client/index.js'
import type { RelationDescription } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { cellOf, exactText, type Row } from './cells.js'
import { resolve, type ResourceContext, unquote, writtenSegments } from './fields.js'
import type { RowAddress } from './view.js'

const plain = (name: string): string => name.toLowerCase().replace(/[\s_]/g, '')

/** The text fields that name a row, guessed from their names. None for a resource such as an invoice. */
export function labelFields({ name: table, fields, key, relations }: ResourceDescription): string[] {
  const codes = [...key, ...relations.flatMap(({ foreignKey = {} }) => Object.keys(foreignKey))]
  const texts = fields
    .filter(({ name, computed }) => !computed && !codes.includes(name))
    .flatMap((column, position) =>
      (column.fields ?? [column])
        .filter(({ kind }) => kind === 'text')
        .map((part) => ({
          name: plain(part.name),
          path: (part === column ? [column] : [column, part]).map(({ name }) => pathSegment(name)).join('.'),
          position,
        })),
    )
  const named = (pattern: RegExp): string | undefined => texts.find(({ name }) => pattern.test(name))?.path
  const whole = named(/^(name|fullname|displayname|label|companyname)$/)
  const [given, family] = [named(/(first|given)names?$/), named(/(last|family|sur)name$/)]
  if (!whole && given && family) return [given, family]
  const stem = plain(table.replace(/^.*\./, '')).slice(0, 4)
  const label =
    whole ??
    texts.find(({ name }) => name.startsWith(stem) && /(name|title|desc|description)$/.test(name))?.path ??
    named(/^(title|subject|username|login|email|code|slug|sku|number)$/) ??
    texts.find(({ position }) => position === 0)?.path
  return label ? [label] : []
}

export function labelOf(resource: ResourceDescription, row: Row): string {
  return labelFields(resource)
    .flatMap((field) => exactText(cellOf(row, field)) ?? [])
    .join(' ')
}

/** A foreign key, as seen from one of its columns. */
export interface Reference {
  relation: RelationDescription
  target: ResourceDescription
  /** Each of the key's fields, with the target's column that it refers to. */
  pairs: (readonly [field: string, column: string])[]
}

/** A key of several columns belongs to its last one, as the first tends to be a tenant. */
export function referenceOf(scope: ResourceContext, field: string): Reference | undefined {
  const path = writtenSegments(field)
  const column = unquote(path.pop() ?? '')
  const owner =
    path.length > 0
      ? resolve(scope, path.join('.'), { beforeDot: true })
      : { resource: scope.resource, many: false }
  const width = ({ foreignKey = {} }: RelationDescription): number => Object.keys(foreignKey).length
  const relation = owner?.resource?.relations
    .filter(({ foreignKey = {} }) => Object.keys(foreignKey).at(-1) === column)
    .sort((a, b) => width(a) - width(b))[0]
  const target = relation && scope.catalog.get(relation.resource)
  if (!target || owner?.many) return undefined
  const pairs = Object.entries(relation.foreignKey ?? {}).map(
    ([from, to]) => [from === column ? field : [...path, pathSegment(from)].join('.'), to] as const,
  )
  return { relation, target, pairs }
}

/** A foreign key of one column, whose value can be picked by its label. */
export function singleReferenceOf(scope: ResourceContext, field: string): Reference | undefined {
  const reference = referenceOf(scope, field)
  return reference?.pairs.length === 1 ? reference : undefined
}

/** Undefined where the key is null. */
export function referredRow({ target, pairs }: Reference, row: Row): RowAddress | undefined {
  const values = pairs.map(([field, column]) => [column, exactText(cellOf(row, field))] as const)
  if (values.some(([, value]) => value === null)) return undefined
  return { resource: target.name, key: Object.fromEntries(values) as Record<string, string> }
}

const loadedLabels = new WeakMap<Row, Map<string, string>>()

/** The label that `loadLabels` found for a foreign key of this row. */
export function labelIn(row: Row, field: string): string | undefined {
  return loadedLabels.get(row)?.get(field)
}

/** Labels are read apart from the rows, so that a table which the caller may not read costs only its labels. */
export async function loadLabels(
  { api, scope }: { api: Client; scope: ResourceContext },
  fields: string[],
  rows: Row[],
  signal: AbortSignal,
): Promise<void> {
  async function loadColumn(field: string): Promise<void> {
    const reference = referenceOf(scope, field)
    if (!reference || labelFields(reference.target).length === 0) return
    const { target, pairs } = reference
    const sources = pairs.map(([source]) => source)
    const columns = pairs.map(([, column]) => pathSegment(column))
    const valuesOf = (row: Row, key: string[]): (string | null)[] =>
      key.map((each) => exactText(cellOf(row, each)))
    const wanted = rows.map((row) => valuesOf(row, sources)).filter((values) => !values.includes(null))
    if (wanted.length === 0) return
    const filter =
      columns.length === 1
        ? ({ field: columns.join(), operator: 'in', value: [...new Set(wanted.flat())] } as const)
        : ({ field: columns, operator: 'in', value: wanted } as const)
    const labels = new Map<string, string>()
    const select = [...new Set([...columns, ...labelFields(target)])]
    for await (const related of api.iterate(target.name, { filter, select }, { signal }))
      labels.set(JSON.stringify(valuesOf(related, columns)), labelOf(target, related))
    for (const row of rows) {
      const label = labels.get(JSON.stringify(valuesOf(row, sources)))
      if (label) loadedLabels.set(row, (loadedLabels.get(row) ?? new Map<string, string>()).set(field, label))
    }
  }
  await Promise.allSettled(fields.map(loadColumn))
  signal.throwIfAborted()
}
