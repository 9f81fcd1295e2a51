/**
 * Turns the correlated subqueries of a statement into left joins. PostgreSQL runs a subquery once for each row and
 * never in parallel, while it can order, hash and share joins.
 *
 *   city.name, city.size     ->  left join cities t1 on t1.id = t0.city_id
 *   count(pets), sum(pets.…) ->  left join (select count(*), sum(…), person_id from pets group by 3) t1 on …
 *                            or  left join lateral (select count(*), sum(…) from pets where …) t1 on true
 *
 * An expression stays where it is, behind its guards, and only reads its rows from the join.
 */
import { columnExpression } from '../../plan/ir/expressions.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Alias, Expression, Join, Predicate } from '../../plan/ir/nodes.js'
import { always, and, conjuncts, exists, isAlways, isNull, never, not, or } from '../../plan/ir/predicates.js'
import { type Exists, isSubquery, type Related, type Subquery } from '../../plan/ir/subqueries.js'
import { columnsRead, mapChildren, type Node, someNode, withAliases } from '../../plan/ir/walk.js'
import { joined, sql } from '../fragment.js'
import type { Source } from '../from.js'
import { type Clause, conjunctionSql, isPredicate } from '../predicate/builder.js'
import { JoinList, type Place, type Reading } from './join-list.js'
import { joinedAggregate } from './joined-aggregates.js'
import {
  isJoinable,
  isJoinableHop,
  isJoinableKey,
  isNullWithItsRow,
  mayOverflow,
  mayRaise,
  readsComputedColumn,
} from './movable.js'

interface Uses {
  readonly reading: Reading
  /** A condition besides those of the sources. */
  readonly where?: Predicate
  /** Sort keys and groups. */
  readonly keys?: readonly Expression[]
  /** What else is worked out for the rows. */
  readonly values?: readonly Node[]
}

export interface JoinedRows {
  /** The sources as one, without the joins that its conditions may read. */
  readonly root: Source
  readonly joins: readonly Source[]
  /** The root with the joins. */
  readonly from: Source
  /** One of the keys or values, as it reads the joins. */
  readonly replaced: <Given extends Node>(node: Given) => Given
}

export function joinPaths(sources: readonly Source[], uses: Uses): JoinedRows {
  const { reading, where = always, keys = [], values = [] } = uses
  const clauses = [...sources.flatMap(({ conditions }) => conditions), where].flatMap(
    (clause): readonly Clause[] => (isPredicate(clause) ? conjuncts(clause) : [clause]),
  )
  const list = new JoinList(sources, clauses, reading, [...keys, ...values])
  const rewriter = new PathRewriter(list)
  // The conditions that need a related row go first, as the others are simpler once that row is known to be there.
  const needsRow = (clause: Clause): number =>
    Number(isPredicate(clause) && clause.kind === 'exists' && !clause.negated)
  const rewritten = new Map(
    clauses
      .toSorted((one, other) => needsRow(other) - needsRow(one))
      .map((clause) => [
        clause,
        isPredicate(clause) ? rewriter.rewrite(clause, { filters: true, required: true }) : clause,
      ]),
  )
  const conditions = clauses.map((clause) => rewritten.get(clause) ?? clause)
  const replacements = new Map<Node, Node>([
    ...keys.map((key) => [key, rewriter.rewrite(key, { isKey: true })] as const),
    ...values.map((value) => [value, rewriter.rewrite(value, {})] as const),
  ])
  const joins = list.sources()
  const tables = sources.map(({ table }) => table)
  const root = { table: joined(tables, joins.length > 0 ? ' cross join ' : ', '), conditions }
  return {
    root,
    joins,
    from: withLeftJoins(root, joins),
    replaced: (node) => (replacements.get(node) ?? node) as typeof node,
  }
}

export function withLeftJoins(root: Source, joins: readonly Source[]): Source {
  const clauses = joins.map(
    ({ table, conditions }) => sql`left join ${table} on ${conjunctionSql(conditions) ?? 'true'}`,
  )
  return { ...root, table: joined([root.table, ...clauses], ' ') }
}

/** Whether a node may leave some of its children out for a row. */
function branches(node: Node): boolean {
  if (node.kind === 'call') return ['if', 'case', 'coalesce'].includes(node.name)
  return node.kind === 'or' || (node.kind === 'aggregate' && !isAlways(node.where))
}

class PathRewriter {
  /** The joined rows that a required condition needs. */
  readonly #found = new Set<Alias>()

  constructor(private readonly joins: JoinList) {}

  rewrite<Given extends Node>(given: Given, place: Place): Given {
    const node: Node = given
    if (node.kind === 'rows' || (node.kind === 'exists' && node.listsKeys)) return given
    if (isSubquery(node)) return ((this.#reaches(node) && this.#fromJoins(node, place)) || node) as Given
    const guarded = place.guarded === true || node.kind.startsWith('guarded')
    const within = {
      ...place,
      isKey: false,
      required: place.required === true && node.kind === 'and',
      guarded,
      conditional: place.conditional === true || branches(node),
    }
    return this.#simplified(mapChildren(node, (child) => this.rewrite(child, within))) as Given
  }

  /** Drops the tests for null that cannot hold. With them, an equality between two rows would be no join condition. */
  #simplified(node: Node): Node {
    if (node.kind === 'and' || node.kind === 'or') return (node.kind === 'and' ? and : or)(node.parts)
    if (node.kind !== 'null' || node.of.kind !== 'related' || node.of.hops.length > 0) return node
    const { of } = node.of
    if (of.kind !== 'column' || !this.#found.has(of.alias)) return node
    const leadsOn = ({ from, alias, link }: Join): boolean =>
      from === of.alias && this.#found.has(alias) && link.from.includes(of.column)
    const isSet = !of.column.nullable || this.joins.toOne.some(leadsOn)
    return isSet ? (node.negated ? always : never) : node
  }

  #reaches(node: Subquery): boolean {
    const [hop] = node.hops
    const from = hop?.kind === 'relation' ? hop.joins[0]?.from : undefined
    return from !== undefined && (this.joins.reading === 'one' || this.joins.ways.has(from))
  }

  #fromJoins(node: Subquery, place: Place): Node | undefined {
    if (node.kind === 'aggregate') return joinedAggregate(this.joins, node, place)
    if (place.filters && (mayRaise(node) || mayOverflow(node))) return undefined
    const [first] = joinsOf(node.hops) as [Join]
    const isShared = this.joins.sharesLink(first)
    if (this.joins.reading === 'one' && !isShared) return undefined
    if (node.kind === 'related') return this.#value(node, place)
    // PostgreSQL makes a semi-join of a subquery only if it reads no row that is two levels up.
    const readsStart = columnsRead(node.where, first.from).length > 0 && node.hops.length > 1
    const followsJoin = (this.joins.ways.get(first.from)?.length ?? 0) > 1
    return isShared || readsStart || followsJoin || this.joins.reading === 'summary'
      ? this.#condition(node, place)
      : undefined
  }

  #value(node: Related, place: Place): Expression | undefined {
    if (!isJoinable(node.hops, [node.of]) && !(place.isKey && isJoinableKey(node))) return undefined
    const { last, aliases } = this.joins.joinToOne(node.hops)
    const value = withAliases(node.of, aliases)
    const of = this.rewrite(value, { ...place, isKey: false, required: false, conditional: true })
    const { type } = node
    return isNullWithItsRow(value, last.alias)
      ? { kind: 'related', hops: [], of, type }
      : { kind: 'guardedExpression', policy: wasFound(last), of, type }
  }

  #condition(node: Exists, place: Place): Predicate | undefined {
    const end = node.hops.findIndex((hop) => !isJoinableHop(hop))
    const leading = end < 0 ? node.hops : node.hops.slice(0, end)
    if (leading.length === 0 || someNode(node.where, readsComputedColumn)) return undefined
    const { last, aliases } = this.joins.joinToOne(leading)
    const rest = withAliases(exists(node.hops.slice(leading.length), node.where), aliases)
    const found = this.#found.has(last.alias) ? always : wasFound(last)
    const required = place.required === true && !node.negated
    if (required)
      for (const { rows } of this.joins.ways.get(last.alias)?.slice(1) ?? [])
        if (rows) this.#found.add(rows.alias)
    const holds = and([found, this.rewrite(rest, { ...place, required, conditional: true })])
    return node.negated ? not(holds) : holds
  }
}

function wasFound({ alias, link }: Join): Predicate {
  return and(link.to.slice(0, 1).map((column) => not(isNull(columnExpression(alias, column)))))
}
