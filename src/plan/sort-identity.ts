import type { Column, Resource } from '../model/resource.js'
import type { Parameter } from '../model/statement.js'
import type { Alias, Folding, Hop, Join, Predicate, SortKey, Value } from './nodes.js'
import type { Scope } from './planning.js'

/**
 * The text that ties a cursor to its sort, such as `["people",[["column",0,"age"],"desc","nulls first"],…]`.
 *
 * Cursors outlive releases, so this is a stored format: its words and their order stay, whatever the plan calls its
 * parts. It is made from the plan, where all spellings of a request are alike. It leaves out what may change while
 * the sort stays the same: policies, constraints, column types and collations.
 */
export function sortIdentity({ resource, alias, planning }: Scope, order: readonly SortKey[]): string {
  const describer = new SortDescriber(alias, planning.values)
  return JSON.stringify([tableName(resource), ...order.map((key) => describer.sortKey(key))])
}

type Description = readonly unknown[]

/** A table's name before any setting respells it, with its schema unless that is the first one served. */
function tableName(resource: Resource): string {
  return resource.toJSON()
}

function columnNames(columns: readonly Column[]): string[] {
  return columns.map(({ sqlName }) => sqlName)
}

function foldingFlags(folding: Folding | undefined): Description {
  return folding ? [folding.ignoreCase, folding.ignoreAccents] : []
}

class SortDescriber {
  /** In the order of their first mention. The plan's own numbers shift with the tables that policies read. */
  readonly #aliases: Alias[]
  readonly #values: readonly Parameter[]

  constructor(root: Alias, values: readonly Parameter[]) {
    this.#aliases = [root]
    this.#values = values
  }

  sortKey({ value, descending, nullsFirst }: SortKey): Description {
    return [this.#value(value), descending ? 'desc' : 'asc', nullsFirst ? 'nulls first' : 'nulls last']
  }

  #alias(alias: Alias): number {
    if (!this.#aliases.includes(alias)) this.#aliases.push(alias)
    return this.#aliases.indexOf(alias)
  }

  #value(value: Value): Description {
    switch (value.kind) {
      case 'slot':
        return ['value', this.#values[value.index]]
      case 'column':
        return ['column', this.#alias(value.alias), value.column.sqlName]
      case 'derived':
        return ['element', this.#alias(value.alias)]
      case 'attribute':
        return ['attribute', this.#value(value.of), value.name]
      case 'item':
        return ['subscript', this.#value(value.of), this.#value(value.position)]
      case 'json':
        return value.path
          ? ['json path', this.#value(value.of), this.#value(value.path)]
          : this.#value(value.of)
      case 'jsonScalar':
        return ['json scalar', this.#value(value.of), value.type.name]
      case 'cast':
      case 'guardedValue':
        return this.#value(value.of)
      case 'wallClock':
        return ['at time zone', this.#value(value.of), String(this.#values[value.zone.index]).toLowerCase()]
      case 'call':
        return ['function', value.name, this.#value(value.of)]
      case 'related':
        return ['related', this.#path(value.hops), this.#value(value.of)]
      case 'aggregate': {
        const { name, hops, of, where } = value
        return ['aggregate', name, this.#path(hops), of ? this.#value(of) : null, this.#predicate(where)]
      }
      case 'test':
        return ['is true', this.#predicate(value.predicate)]
      case 'sql':
        return ['sql', ...value.parts.map((part) => (typeof part === 'string' ? part : this.#value(part)))]
    }
  }

  #path(hops: readonly Hop[]): Description {
    return hops.flatMap((hop): Description[] => {
      if (hop.kind === 'items') return [['unnest', this.#value(hop.of), this.#alias(hop.alias)]]
      const joins = hop.joins.map((join) => this.#join(join))
      return hop.kind === 'position' ? [...joins, ['position', this.#value(hop.position)]] : joins
    })
  }

  #join({ link, from, alias }: Join): Description {
    const near = [this.#alias(from), columnNames(link.from)]
    return ['join', ...near, tableName(link.target), this.#alias(alias), columnNames(link.to)]
  }

  #predicate(predicate: Predicate): Description {
    if ('parts' in predicate)
      return [
        predicate.kind === 'and' ? 'and' : 'or',
        ...predicate.parts.map((part) => this.#predicate(part)),
      ]
    if (predicate.negated) return ['not', this.#predicate({ ...predicate, negated: false })]
    switch (predicate.kind) {
      case 'null':
        return ['is null', this.#value(predicate.of)]
      case 'empty':
        return ['is empty', this.#value(predicate.of)]
      case 'compare': {
        const { comparator, of, to, folding } = predicate
        return [comparator, this.#value(of), this.#value(to), ...foldingFlags(folding)]
      }
      case 'like':
        return [
          'like',
          this.#value(predicate.of),
          this.#value(predicate.pattern),
          ...foldingFlags(predicate.folding),
        ]
      case 'holds':
        return [
          predicate.every ? 'has all' : 'has any',
          this.#value(predicate.of),
          this.#value(predicate.items),
        ]
      case 'matches':
        return ['matches', this.#value(predicate.of), this.#value(predicate.query), predicate.configuration]
      case 'tuples':
        return [
          'tuples',
          ...predicate.terms.map(({ comparator, of, list, folding }) => [
            comparator,
            this.#value(of),
            this.#value(list),
            ...foldingFlags(folding),
          ]),
        ]
      case 'guardedTest':
        return this.#predicate(predicate.where)
      case 'exists':
        return ['exists', this.#path(predicate.hops), this.#predicate(predicate.where)]
    }
  }
}
