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
import type { Column } from '../../model/resource.js'
import { columnExpression } from '../../plan/ir/expressions.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Alias, Expression, Hop, Join, Predicate } from '../../plan/ir/nodes.js'
import { always, and, conjuncts, exists, isAlways, isNull, never, not, or } from '../../plan/ir/predicates.js'
import {
  type Exists,
  holdsCopy,
  isCopy,
  isSubquery,
  type Related,
  subqueriesOf,
  type Subquery,
} from '../../plan/ir/subqueries.js'
import { childrenOf, columnsRead, mapChildren, type Node, someNode, withAliases } from '../../plan/ir/walk.js'
import { aliasName, columnSql, joined, sql, type Sql } from '../fragment.js'
import { hopSources, joinSource, lateral, linkSql, selectFrom, type Source } from '../from.js'
import { type Clause, conjunctionSql, isPredicate } from '../predicate/builder.js'
import { groupingPays, keepsMostRows } from './heuristics.js'
import {
  isGroupable,
  isJoinable,
  isJoinableHop,
  isJoinableKey,
  isNullWithItsRow,
  isRepeatable,
  mayOverflow,
  mayRaise,
  readsComputedColumn,
  readsOnly,
} from './movable.js'
import { groupedScanSql, numbered, type Scan, scanColumn, scanKey, scanParts } from './shared-scans.js'

/**
 * How many of its rows a statement reads: `all` that match, the `first` few or those of one outer row, or `one` row
 * whose JSON is built. A `summary` reads all, and joins even a path that only one condition uses.
 */
export type Reading = 'summary' | 'all' | 'first' | 'one'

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
  const joiner = new PathJoiner(sources, clauses, reading, [...keys, ...values])
  // The conditions that need a related row go first, as the others are simpler once that row is known to be there.
  const needsRow = (clause: Clause): number =>
    Number(isPredicate(clause) && clause.kind === 'exists' && !clause.negated)
  const rewritten = new Map(
    clauses
      .toSorted((one, other) => needsRow(other) - needsRow(one))
      .map((clause) => [
        clause,
        isPredicate(clause) ? joiner.rewrite(clause, { filters: true, required: true }) : clause,
      ]),
  )
  const conditions = clauses.map((clause) => rewritten.get(clause) ?? clause)
  const replacements = new Map<Node, Node>([
    ...keys.map((key) => [key, joiner.rewrite(key, { isKey: true })] as const),
    ...values.map((value) => [value, joiner.rewrite(value, {})] as const),
  ])
  const joins = joiner.joins.map((build) => build())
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

/** Where a node stands. */
interface Place {
  /** In a `where`, of which PostgreSQL may test any part on the rows of one table alone. */
  readonly filters?: boolean
  /** It is a condition that every row of the statement satisfies. */
  readonly required?: boolean
  /** It is a whole sort key or group. */
  readonly isKey?: boolean
  /** It is not worked out for every row. */
  readonly conditional?: boolean
  /** Behind the security barrier. */
  readonly guarded?: boolean
}

/** Whether a node may leave some of its children out for a row. */
function branches(node: Node): boolean {
  if (node.kind === 'call') return ['if', 'case', 'coalesce'].includes(node.name)
  return node.kind === 'or' || (node.kind === 'aggregate' && !isAlways(node.where))
}

class PathJoiner {
  /** Built last, when each scan has all its aggregates. */
  readonly joins: (() => Source)[] = []
  /** For each row that a path can start from, the source of its table and the joins that lead from there to it. */
  readonly #ways = new Map<Alias, readonly Source[]>()
  /** The joined rows that a required condition needs. */
  readonly #found = new Set<Alias>()
  readonly #toOne = new Map<string, Join>()
  readonly #scans = new Map<string, { alias: Alias; aggregates: [Aggregate, ...Aggregate[]] }>()
  /** The subqueries that follow each link and scan each path. Copies of one subquery have the same alias. */
  readonly #users = new Map<string, Set<Alias>>()

  constructor(
    sources: readonly Source[],
    private readonly clauses: readonly Clause[],
    private readonly reading: Reading,
    others: readonly Node[],
  ) {
    for (const source of sources) if (source.rows) this.#ways.set(source.rows.alias, [source])
    for (const node of [...clauses.filter(isPredicate), ...others].flatMap(subqueriesOf)) {
      const [first] = joinsOf(node.hops)
      if (!first) continue
      const key = node.kind === 'aggregate' ? scanKey(node) : linkKey(first)
      this.#users.set(key, (this.#users.get(key) ?? new Set()).add(first.alias))
    }
  }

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
    const isSet = !of.column.nullable || [...this.#toOne.values()].some(leadsOn)
    return isSet ? (node.negated ? always : never) : node
  }

  #reaches(node: Subquery): boolean {
    const [hop] = node.hops
    const from = hop?.kind === 'relation' ? hop.joins[0]?.from : undefined
    return from !== undefined && (this.reading === 'one' || this.#ways.has(from))
  }

  #fromJoins(node: Subquery, place: Place): Node | undefined {
    if (node.kind === 'aggregate')
      return this.#acrossShards(node, place) ?? this.#grouped(node, place) ?? this.#sharedScan(node, place)
    if (place.filters && (mayRaise(node) || mayOverflow(node))) return undefined
    const [first] = joinsOf(node.hops) as [Join]
    const isShared = this.#toOne.has(linkKey(first)) || this.#isShared(linkKey(first))
    if (this.reading === 'one' && !isShared) return undefined
    if (node.kind === 'related') return this.#value(node, place)
    // PostgreSQL makes a semi-join of a subquery only if it reads no row that is two levels up.
    const readsStart = columnsRead(node.where, first.from).length > 0 && node.hops.length > 1
    const followsJoin = (this.#ways.get(first.from)?.length ?? 0) > 1
    return isShared || readsStart || followsJoin || this.reading === 'summary'
      ? this.#condition(node, place)
      : undefined
  }

  #value(node: Related, place: Place): Expression | undefined {
    if (!isJoinable(node.hops, [node.of]) && !(place.isKey && isJoinableKey(node))) return undefined
    const { last, aliases } = this.#join(node.hops)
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
    const { last, aliases } = this.#join(leading)
    const rest = withAliases(exists(node.hops.slice(leading.length), node.where), aliases)
    const found = this.#found.has(last.alias) ? always : wasFound(last)
    const required = place.required === true && !node.negated
    if (required)
      for (const { rows } of this.#ways.get(last.alias)?.slice(1) ?? []) if (rows) this.#found.add(rows.alias)
    const holds = and([found, this.rewrite(rest, { ...place, required, conditional: true })])
    return node.negated ? not(holds) : holds
  }

  /** Joins each step of a to-one path that is not joined yet. Gives the aliases to read in place of the path's own. */
  #join(hops: readonly Hop[]): { last: Join; aliases: Map<Alias, Alias> } {
    const aliases = new Map<Alias, Alias>()
    const joins = joinsOf(hops).map((own) => {
      const join = { ...own, from: aliases.get(own.from) ?? own.from }
      const known = this.#toOne.get(linkKey(join))
      if (known) aliases.set(own.alias, known.alias)
      else {
        const source = joinSource(join)
        this.#toOne.set(linkKey(join), join)
        this.#ways.set(join.alias, [...(this.#ways.get(join.from) ?? []), source])
        this.joins.push(() => source)
      }
      return known ?? join
    })
    return { last: joins.at(-1) as Join, aliases }
  }

  /** Groups the children once, in place of aggregating for each row. Any steps up to their parent are joined. */
  #grouped(node: Aggregate, place: Place): Expression | undefined {
    const end = node.hops.findIndex(
      (hop) => !isJoinableHop(hop) || joinsOf([hop])[0]?.link.holder !== 'source',
    )
    const [leading, own] = [node.hops.slice(0, end), { ...node, hops: node.hops.slice(end) }]
    const [first] = joinsOf(node.hops)
    const [start] = (first && this.#ways.get(first.from)) ?? []
    if (end < 0 || !start?.rows || place.guarded || this.reading === 'one' || !isGroupable(own))
      return undefined

    // The groups may include children of rows that the statement drops, and must not fail on those.
    const others = this.clauses.filter((clause) => !isPredicate(clause) || !holdsCopy(clause, node))
    const { alias, resource } = start.rows
    const repeatable = others.filter(
      (clause) => isPredicate(clause) && readsOnly(clause, [alias]) && isRepeatable(clause),
    )
    const isTable = resource.hasRowIds
    const takesAllRows = place.isKey === true && this.clauses.length === 0 && leading.length === 0
    const overflows = mayOverflow(own) && !takesAllRows
    if ((mayRaise(own) || childrenOf(own).some(mayOverflow)) && !takesAllRows) return undefined
    if (overflows && (place.conditional || !isTable || repeatable.length < others.length)) return undefined

    const hidesRows = !takesAllRows && (resource.restricted || !isTable)
    const narrowed =
      hidesRows || others.some((clause) => !isPredicate(clause) || !keepsMostRows(clause, resource))
    const readsAll = this.reading !== 'first'
    if (!groupingPays(resource, joinsOf(leading), own, { readsAll, narrowed })) return undefined

    const aggregate = leading.length > 0 ? withAliases(own, this.#join(leading).aliases) : own
    const [join] = joinsOf(aggregate.hops) as [Join]
    const narrowsGroups = overflows || (narrowed && isTable && repeatable.length > 0)
    const [, ...steps] = this.#ways.get(join.from) ?? []
    const ofKeptRows = hasParentAmong(join, [{ ...start, conditions: repeatable }, ...steps])
    return this.#groups(aggregate, join, narrowsGroups ? [ofKeptRows] : [])
  }

  /** Citus cannot look for each row's children on other shards, but it can group them all. */
  #acrossShards(node: Aggregate, place: Place): Expression | undefined {
    const [join] = joinsOf(node.hops)
    if (
      !join?.link.crossesShards ||
      place.guarded ||
      !isGroupable(node) ||
      mayRaise(node) ||
      mayOverflow(node)
    )
      return undefined
    return this.#groups(node, join, [])
  }

  /** Reads an aggregate from a join to the groups of the children that pass `narrowing`. */
  #groups(aggregate: Aggregate, join: Join, narrowing: readonly Sql[]): Expression | undefined {
    const parentSide = (column: Column): Sql => columnSql(join.from, column)
    return this.#column(`${narrowing.length > 0} ${scanKey(aggregate)}`, aggregate, join.alias, (scan) => ({
      table: sql`${groupedScanSql(scan, narrowing)} ${aliasName(join.alias)}`,
      conditions: linkSql(join.link, parentSide, (_, at) => `${aliasName(join.alias)}.c${scan.length + at}`),
    }))
  }

  #sharedScan(node: Aggregate, place: Place): Expression | undefined {
    // A join may run before the conditions have chosen the rows, but JSON is built only for those that they chose.
    const overflows = mayOverflow(node) && (this.reading !== 'one' || place.conditional === true)
    const isSafe = !place.guarded && !overflows && !mayRaise(node)
    // By itself, `first` may find its row in an index.
    if (!isSafe || node.name === 'first' || !this.#isShared(scanKey(node))) return undefined
    if (this.reading !== 'one' && !readsOnly(node, [...this.#ways.keys()])) return undefined
    // PostgreSQL gives `count(*) filter (where …)` to an outer query if the filter reads only that query's rows.
    const own = joinsOf(node.hops).map(({ alias }) => alias)
    if (!readsOnly(node.where, own)) return undefined
    const alias = own.at(-1) as Alias
    return this.#column(scanKey(node), node, alias, (scan) => {
      const { from, calls } = scanParts(scan, hopSources(node.hops), 'first')
      return lateral(selectFrom([from], numbered(calls)), alias)
    })
  }

  /** Adds an aggregate to the scan of this key. A new scan gets the alias `own`, and `build` makes a source of it. */
  #column(
    key: string,
    aggregate: Aggregate,
    own: Alias,
    build: (scan: Scan) => Source,
  ): Expression | undefined {
    const known = this.#scans.get(key)
    const { alias, aggregates } = known ?? { alias: own, aggregates: [aggregate] }
    if (!known) {
      // A copy of the aggregate may have joined a scan of another kind.
      if ([...this.#scans.values()].some((scan) => scan.alias === own)) return undefined
      this.#scans.set(key, { alias, aggregates })
      this.joins.push(() => build(aggregates))
    }
    const position = aggregates.findIndex((other) => isCopy(other, aggregate))
    return scanColumn(aggregate, alias, position < 0 ? aggregates.push(aggregate) - 1 : position)
  }

  #isShared(key: string): boolean {
    return (this.#users.get(key)?.size ?? 0) > 1
  }
}

/** A condition on a join's rows: their parent is among the rows of the last source. */
function hasParentAmong({ link, from, alias }: Join, sources: readonly Source[]): Sql {
  const parentSide = (column: Column): Sql => columnSql(from, column)
  const equalities = linkSql(link, parentSide, (column) => columnSql(alias, column))
  if (sources.length === 1) return sql`exists ${selectFrom(sources, '1', equalities)}`
  // With `distinct`, PostgreSQL joins the sources once, where it might do so for each child.
  const parents = selectFrom(sources, sql`distinct ${joined(link.from.map(parentSide))}`)
  return sql`exists ${selectFrom([{ table: sql`${parents} ${aliasName(from)}`, conditions: equalities }], '1')}`
}

function linkKey({ from, link }: Join): string {
  return JSON.stringify([from, link])
}

function wasFound({ alias, link }: Join): Predicate {
  return and(link.to.slice(0, 1).map((column) => not(isNull(columnExpression(alias, column)))))
}
