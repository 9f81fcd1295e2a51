// A foreign key compares as its parent's column does, whatever the type and collation of the child's.
import type { PgType } from '../model/types.js'
import { qualified, sql, type Sql, typeName } from './fragment.js'

/** A child's value, in the type and collation by which it finds its parent. Mostly it stays as it is, and keeps its index. */
export function asParentKeySql(value: Sql, child: PgType, parent: PgType): Sql {
  const typed = needsCast(child, parent) ? sql`${value}::${typeName(parent)}` : value
  if (!needsCollation(child, parent)) return typed
  const { collationName } = parent.element ?? parent
  return sql`(${typed} collate ${collationName ? qualified(collationName) : '"default"'})`
}

/** Whether `=` between the two columns, as they are, joins the rows that the foreign key does. */
export function comparesAsParent(child: PgType, parent: PgType): boolean {
  return !needsCast(child, parent) && !needsCollation(child, parent)
}

/** Between other types, PostgreSQL's own choice of an operator is also the foreign key's. */
function needsCast(child: PgType, parent: PgType): boolean {
  if (child.name === parent.name) return false
  if (parent.name === 'float4') return child.kind === 'integer' || child.kind === 'decimal'
  const isLoose = ({ name }: PgType): boolean => name === 'citext' || name === 'bpchar'
  // A cast to `name` would cut a long text.
  return (
    child.kind === 'text' && parent.kind === 'text' && parent.name !== 'name' && [child, parent].some(isLoose)
  )
}

/** Deterministic collations agree on equality, but between two named ones PostgreSQL chooses neither. */
function needsCollation(childType: PgType, parentType: PgType): boolean {
  const [child, parent] = [childType.element ?? childType, parentType.element ?? parentType]
  if (child.collationName === parent.collationName || child.kind !== parent.kind) return false
  const bothNamed = child.collationName !== undefined && parent.collationName !== undefined
  return bothNamed || child.collation === 'nondeterministic' || parent.collation === 'nondeterministic'
}
