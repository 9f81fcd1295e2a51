// The left joins that a statement gains as its subqueries are rewritten (see joined-expressions.ts). Each is made once.
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Alias, Expression, Hop, Join } from '../../plan/ir/nodes.js'
import { isCopy, subqueriesOf } from '../../plan/ir/subqueries.js'
import type { Node } from '../../plan/ir/walk.js'
import { joinSource, type Source } from '../from.js'
import { type Clause, isPredicate } from '../predicate/builder.js'
import { type Scan, scanColumn, scanKey } from './shared-scans.js'

/**
 * How many of its rows a statement reads: `all` that match, the `first` few or those of one outer row, or `one` row
 * whose JSON is built. A `summary` reads all, and joins even a path that only one condition uses.
 */
export type Reading = 'summary' | 'all' | 'first' | 'one'

/** Where a node stands. */
export interface Place {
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

export class JoinList {
  /** Built last, when each scan has all its aggregates. */
  readonly #joins: (() => Source)[] = []
  readonly #ways = new Map<Alias, readonly Source[]>()
  readonly #toOne = new Map<string, Join>()
  readonly #scans = new Map<string, { alias: Alias; aggregates: [Aggregate, ...Aggregate[]] }>()
  /** The subqueries that follow each link and scan each path. Copies of one subquery have the same alias. */
  readonly #users = new Map<string, Set<Alias>>()

  /** @param others What the statement works out besides its conditions, which are the `clauses`. */
  constructor(
    sources: readonly Source[],
    readonly clauses: readonly Clause[],
    readonly reading: Reading,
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

  /** For each row that a path can start from, the source of its table and the joins that lead from there to it. */
  get ways(): ReadonlyMap<Alias, readonly Source[]> {
    return this.#ways
  }

  get toOne(): Join[] {
    return [...this.#toOne.values()]
  }

  sources(): Source[] {
    return this.#joins.map((build) => build())
  }

  /** Whether a step is joined already, or another subquery takes it too. */
  sharesLink(join: Join): boolean {
    return this.#toOne.has(linkKey(join)) || this.#isShared(linkKey(join))
  }

  sharesScan(aggregate: Aggregate): boolean {
    return this.#isShared(scanKey(aggregate))
  }

  /** Joins each step of a to-one path that is not joined yet. Gives the aliases to read in place of the path's own. */
  joinToOne(hops: readonly Hop[]): { last: Join; aliases: Map<Alias, Alias> } {
    const aliases = new Map<Alias, Alias>()
    const joins = joinsOf(hops).map((own) => {
      const join = { ...own, from: aliases.get(own.from) ?? own.from }
      const known = this.#toOne.get(linkKey(join))
      if (known) aliases.set(own.alias, known.alias)
      else {
        const source = joinSource(join)
        this.#toOne.set(linkKey(join), join)
        this.#ways.set(join.alias, [...(this.#ways.get(join.from) ?? []), source])
        this.#joins.push(() => source)
      }
      return known ?? join
    })
    return { last: joins.at(-1) as Join, aliases }
  }

  /** Adds an aggregate to the scan of this key. A new scan gets the alias `own`, and `build` makes a source of it. */
  addToScan(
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
      this.#joins.push(() => build(aggregates))
    }
    const position = aggregates.findIndex((other) => isCopy(other, aggregate))
    return scanColumn(aggregate, alias, position < 0 ? aggregates.push(aggregate) - 1 : position)
  }

  #isShared(key: string): boolean {
    return (this.#users.get(key)?.size ?? 0) > 1
  }
}

function linkKey({ from, link }: Join): string {
  return JSON.stringify([from, link])
}
