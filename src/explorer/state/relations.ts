// The ways from one row to the rows that are related to it.

import type { Filter, ResourceDescription } from '../../client/index.js'
import type { RelationDescription } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { exactText, type Row } from './cells.js'
import type { ResourceContext } from './fields.js'
import { equalTo } from './narrowing.js'
import type { Group } from './rules.js'
import { blankView, type RowAddress, type View } from './view.js'

/** Undefined for a resource without a key. */
export function addressOf({ name, key }: ResourceDescription, row: Row): RowAddress | undefined {
  if (key.length === 0) return undefined
  return { resource: name, key: Object.fromEntries(key.map((each) => [each, exactText(row[each]) ?? ''])) }
}

export function keyFilter(key: Record<string, string>): Filter {
  return Object.entries(key).map(([column, value]) => ({ field: pathSegment(column), operator: 'eq', value }))
}

/** A view of the rows whose columns have these values. */
export function viewOfRows(scope: ResourceContext, values: [column: string, value: unknown][]): View {
  return { ...blankView, resource: scope.resource.name, filter: allEqual(scope, values) }
}

function allEqual(scope: ResourceContext, values: [column: string, value: unknown][]): Group {
  return { logic: 'and', rules: values.map(([column, value]) => equalTo(scope, pathSegment(column), value)) }
}

/** Undefined if no relation is known to lead back, as for one that only the settings declare. */
export function viewOfRelated(
  scope: ResourceContext,
  relation: RelationDescription,
  row: Row,
): View | undefined {
  const target = scope.catalog.get(relation.resource)
  const [back, ...others] = (target?.relations ?? []).filter(
    (each) => each.resource === scope.resource.name && each !== relation && isInverse(relation, each),
  )
  if (!target || !back || others.length > 0) return undefined
  if (back.foreignKey) {
    const pairs = Object.entries(back.foreignKey)
    if (pairs.some(([, referred]) => row[referred] === null)) return undefined
    return viewOfRows(
      { ...scope, resource: target },
      pairs.map(([column, referred]) => [column, row[referred]]),
    )
  }
  const { key } = scope.resource
  if (key.length === 0) return undefined
  const where = allEqual(
    scope,
    key.map((column) => [column, row[column]]),
  )
  return {
    ...blankView,
    resource: target.name,
    filter: { logic: 'and', rules: [{ field: pathSegment(back.name), operator: 'any', values: [], where }] },
  }
}

function isInverse(relation: RelationDescription, back: RelationDescription): boolean {
  if (relation.via) return back.via === relation.via
  return !!back.foreignKey && relation.longName.endsWith(`_by_${Object.keys(back.foreignKey).join('_')}`)
}
