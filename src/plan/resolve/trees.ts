// `ancestors` and `descendants`: a relation of a resource to itself, followed to any depth.
import { pathSegment } from '../../language/field.js'
import type { TreeFunction } from '../../language/functions.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Link, Member, Relation, Resource } from '../../model/resource.js'
import { types } from '../../model/types.js'

/** Each is made once, since paths are compared by the identity of their links. */
const known = { ancestors: new WeakMap<Relation, Relation>(), descendants: new WeakMap<Relation, Relation>() }

export function treeRelation(
  resource: Resource,
  parent: Member,
  direction: TreeFunction,
  pointer: string,
): Relation {
  const leadsToParent = (member: Member): member is Relation =>
    member.kind === 'relation' &&
    !member.many &&
    member.links.length === 1 &&
    member.target === (resource.rowsOf ?? resource)
  if (!leadsToParent(parent)) {
    const names = resource.relations
      .filter(leadsToParent)
      .map(({ name }) => `${direction}(${pathSegment(name)})`)
    const detail = `${direction} needs a to-one relation from ${quoted(resource.name)} to itself, and ${quoted(parent.name)} is none.`
    throw new PgwhereError('invalid_request', detail, {
      pointer,
      hint: names.length > 0 ? `Write ${names.join(' or ')}.` : undefined,
    })
  }
  const [link] = parent.links
  const step: Link =
    direction === 'ancestors'
      ? link
      : { ...link, from: link.to, to: link.from, holder: link.holder === 'source' ? 'target' : 'source' }
  const relation = known[direction].get(parent) ?? {
    ...parent,
    name: `${direction}(${parent.name})`,
    longName: `${direction}(${parent.longName})`,
    aliases: parent.aliases.map((alias) => `${direction}(${alias})`),
    keyColumn: undefined,
    many: true,
    links: [{ ...step, many: true, shared: true, enforced: false, recursive: true }],
  }
  known[direction].set(parent, relation)
  return relation
}

/** How many steps a row of a tree is from where the walk began. It is a column of the walk's subquery. */
export const depthColumn: Column = {
  kind: 'column',
  name: '#depth',
  sqlName: '#depth',
  number: 0,
  type: types.integer,
  nullable: false,
  hidden: true,
  generated: undefined,
  defaultSql: undefined,
  computedOnRead: false,
  comment: undefined,
  textSearch: undefined,
  system: true,
  toJSON: () => '#depth',
}
