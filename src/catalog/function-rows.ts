// The rows of a table as a function returns them.

import type { NameIndex } from '../model/names.js'
import type { Column, Link, Member, Relation, Resource } from '../model/resource.js'

/**
 * A resource with the table's names, key, relations, hidden fields and policies, and none of its guarantees. A function
 * may make its rows up, so a key may repeat, any column may be null, and no foreign key or index holds for them.
 */
export function asFunctionRows(table: Resource): Resource {
  const copies = new Map<Member, Member>()
  function copy<Kind extends Member>(member: Kind): Kind {
    if (!copies.has(member)) copies.set(member, weakened(member))
    return copies.get(member) as Kind
  }
  function weakened(member: Member): Member {
    if (member.kind === 'column') return { ...member, ...functionColumn }
    if (member.kind === 'computed') return member
    const [first, second] = member.links
    const link: Link = { ...first, from: first.from.map(copy), shared: true, enforced: false }
    const links: Relation['links'] = second ? [link, second] : [link]
    return { ...member, links, keyColumn: member.keyColumn && copy(member.keyColumn) }
  }
  const copyIndex = (index: NameIndex<Member>): NameIndex<Member> => index.map(copy)

  const columns = table.columns.map(copy)
  return {
    ...table,
    ...functionTraits(columns),
    rowsOf: table,
    key: table.key.map(copy),
    columns,
    relations: table.relations.map(copy),
    members: copyIndex(table.members),
    fallbacks: table.fallbacks.map(copy),
    allColumns: table.allColumns.map(copy),
    allMembers: copyIndex(table.allMembers),
    allFallbacks: table.allFallbacks.map(copy),
  }
}

/** PostgreSQL may inline a function, and its columns are then expressions that can fail. */
export const functionColumn = {
  nullable: true,
  computedOnRead: true,
  generated: undefined,
  defaultSql: undefined,
} satisfies Partial<Column>

/** What holds for the rows of any function. */
export function functionTraits(
  visibleColumns: readonly Column[],
): Pick<
  Resource,
  'kind' | 'indexes' | 'hasRowIds' | 'inheritance' | 'estimatedRows' | 'restricted' | 'writes'
> {
  return {
    kind: 'function',
    indexes: [],
    hasRowIds: false,
    inheritance: { rowId: [], contents: visibleColumns },
    estimatedRows: undefined,
    // It may read any table, so the planner's estimate could tell of withheld rows.
    restricted: true,
    writes: [],
  }
}
