// Traversal of plans. `mapChildren` is the one place that knows which children each kind of node has.
import type { Column } from '../../model/resource.js'
import type { Alias, Expression, Hop, Join, Output, Predicate, SortKey } from './nodes.js'

export type Node = Expression | Predicate | Hop | Join | Output

/** Gives a node's replacement, which must be able to stand wherever the node does. */
export type NodeMapper = <Child extends Node>(child: Child) => Child

/** A copy of a node whose direct children are replaced. Parameters count as part of the node that holds them. */
export function mapChildren<Parent extends Node>(node: Parent, map: NodeMapper): Parent {
  return withChildren(node, map) as Parent
}

export function mapOrder(order: readonly SortKey[], map: NodeMapper): SortKey[] {
  return order.map((key) => ({ ...key, expression: map(key.expression) }))
}

function withChildren(node: Node, map: NodeMapper): Node {
  switch (node.kind) {
    case 'parameter':
    case 'column':
    case 'derived':
    case 'columns':
      return node
    case 'attribute':
    case 'subscript':
    case 'json':
    case 'jsonScalar':
    case 'cast':
    case 'atTimeZone':
    case 'null':
    case 'empty':
    case 'contains':
    case 'matches':
    case 'unnest':
      return { ...node, of: map(node.of) }
    case 'call':
    case 'operation':
    case 'test':
      return { ...node, args: node.args.map(map) }
    case 'pattern':
      return { ...node, of: map(node.of), pattern: map(node.pattern) }
    case 'aggregate': {
      const { hops, of, where, order, over } = node
      const rows = {
        hops: hops.map(map),
        where: map(where),
        over: over && { ...over, where: map(over.where) },
      }
      return { ...node, ...rows, of: of && map(of), order: mapOrder(order, map) }
    }
    case 'related':
      return { ...node, hops: node.hops.map(map), of: map(node.of) }
    case 'guardedExpression':
      return { ...node, policy: map(node.policy), of: map(node.of) }
    case 'predicate':
      return { ...node, predicate: map(node.predicate) }
    case 'sql':
      return { ...node, parts: node.parts.map((part) => (typeof part === 'string' ? part : map(part))) }
    case 'and':
    case 'or':
      return { ...node, parts: node.parts.map(map) }
    case 'compare':
      return { ...node, of: map(node.of), to: map(node.to) }
    case 'tuples':
      return { ...node, terms: node.terms.map((term) => ({ ...term, of: map(term.of) })) }
    case 'exists':
      return { ...node, hops: node.hops.map(map), where: map(node.where) }
    case 'guardedCondition':
      return { ...node, policy: map(node.policy), where: map(node.where) }
    case 'relation':
      return { ...node, joins: node.joins.map(map) }
    case 'position':
      return { ...node, joins: node.joins.map(map), order: mapOrder(node.order, map) }
    case 'join': {
      const { policy, inGroup, call } = node
      return {
        ...node,
        policy: map(policy),
        ...(inGroup && { inGroup: map(inGroup) }),
        ...(call && { call: { row: map(call.row), guard: map(call.guard) } }),
      }
    }
    case 'expression':
      return { ...node, expression: map(node.expression) }
    case 'object': {
      const members = node.members.map((member) => ({ ...member, output: map(member.output) }))
      return { ...node, members, nullWith: node.nullWith && map(node.nullWith) }
    }
    case 'rows': {
      const { hops, where, order, row } = node
      return { ...node, hops: hops.map(map), where: map(where), order: mapOrder(order, map), row: map(row) }
    }
  }
}

/** Visits a node and all those within it. */
export function walk(node: Node, visit: (node: Node) => void): void {
  visit(node)
  mapChildren(node, (child) => (walk(child, visit), child))
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = []
  mapChildren(node, (child) => (children.push(child), child))
  return children
}

export function nodesOf(node: Node): Node[] {
  const nodes: Node[] = []
  walk(node, (visited) => nodes.push(visited))
  return nodes
}

/** Whether a node, or any within it, passes a test. */
export function someNode(node: Node, test: (node: Node) => boolean): boolean {
  return nodesOf(node).some(test)
}

/** The columns that a part of a plan reads from one use of a table. */
export function columnsRead(part: Node, alias: Alias): Column[] {
  const columns: Column[] = []
  walk(part, (node) => {
    if (node.kind === 'column' && node.alias === alias) columns.push(node.column)
    if (node.kind === 'columns' && node.alias === alias) columns.push(...node.resource.columns)
    if (node.kind === 'join' && node.from === alias)
      columns.push(...node.link.from, ...(node.link.recursive ? node.link.to : []))
  })
  // A policy names its owner's columns, which may be other objects than those of the rows that it applies to.
  return [...new Map(columns.map((column) => [column.sqlName, column])).values()]
}

/** A copy of a part of a plan that reads other uses of its tables. */
export function withAliases<Part extends Node>(part: Part, replacements: ReadonlyMap<Alias, Alias>): Part {
  const node: Node = mapChildren(part, (child) => withAliases(child, replacements))
  if (node.kind === 'join') return { ...node, from: replacements.get(node.from) ?? node.from } as Part
  return (
    node.kind === 'column' ? { ...node, alias: replacements.get(node.alias) ?? node.alias } : node
  ) as Part
}
