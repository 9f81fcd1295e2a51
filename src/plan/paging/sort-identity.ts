import type { Column, Resource } from '../../model/resource.js'
import type { BoundValue } from '../../model/statement.js'
import { cursorZoneName } from '../../model/time-zone.js'
import type { Alias, Applied, Expression, Folding, Hop, Join, Predicate, SortKey } from '../ir/nodes.js'
import type { Scope } from '../planning.js'

/**
 * The text that ties a cursor to its sort, such as `["people",[["column",0,"age"],"desc","nulls first"],…]`.
 *
 * Cursors outlive releases, so this is a stored format: its words and their order stay, whatever the plan calls its
 * parts. It is made from the plan, where all spellings of a request are alike. It leaves out what may change while
 * the sort stays the same: policies, constraints, column types and collations.
 */
export function sortIdentity({ resource, alias, planning, zone }: Scope, order: readonly SortKey[]): string {
  const sentZone = cursorZoneName(planning.sentZone)
  // A value is the zone's name, or a time that ends in it.
  const asSent = (value: BoundValue): BoundValue =>
    typeof value === 'string' && ` ${value}`.endsWith(` ${zone}`)
      ? value.slice(0, -zone.length) + sentZone
      : value
  const describer = new SortDescriber(
    alias,
    sentZone === zone ? planning.values : planning.values.map(asSent),
  )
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
  readonly #values: readonly BoundValue[]

  constructor(root: Alias, values: readonly BoundValue[]) {
    this.#aliases = [root]
    this.#values = values
  }

  sortKey({ expression, descending, nullsFirst }: SortKey): Description {
    return [
      this.#expression(expression),
      descending ? 'desc' : 'asc',
      nullsFirst ? 'nulls first' : 'nulls last',
    ]
  }

  #alias(alias: Alias): number {
    if (!this.#aliases.includes(alias)) this.#aliases.push(alias)
    return this.#aliases.indexOf(alias)
  }

  #expression(expression: Expression): Description {
    switch (expression.kind) {
      case 'parameter':
        return ['value', this.#values[expression.index]]
      case 'column':
        return ['column', this.#alias(expression.alias), expression.column.sqlName]
      case 'derived':
        return ['element', this.#alias(expression.alias)]
      case 'attribute':
        return ['attribute', this.#expression(expression.of), expression.name]
      case 'subscript':
        return ['subscript', this.#expression(expression.of), this.#expression(expression.position)]
      case 'json':
        return expression.path
          ? ['json path', this.#expression(expression.of), this.#expression(expression.path)]
          : this.#expression(expression.of)
      case 'jsonScalar':
        return ['json scalar', this.#expression(expression.of), expression.type.name]
      case 'cast':
      case 'guardedExpression':
        return this.#expression(expression.of)
      case 'atTimeZone':
        return [
          'at time zone',
          this.#expression(expression.of),
          String(this.#values[expression.zone.index]).toLowerCase(),
        ]
      case 'call':
        // Cursors describe the length of JSON as that of its text.
        if (expression.name === 'length' && expression.args[0]?.type.kind === 'json')
          return ['function', 'length', ['json scalar', this.#expression(expression.args[0]), 'text']]
        return ['function', expression.name, ...expression.args.map((argument) => this.#expression(argument))]
      case 'operation':
        return this.#applied(expression)
      case 'related':
        return ['related', this.#path(expression.hops), this.#expression(expression.of)]
      case 'aggregate': {
        const { name, hops, of, where, order, over } = expression
        const rows = over ? [['all rows', this.#alias(over.alias)]] : []
        const call = [
          'aggregate',
          name,
          this.#path(hops),
          of ? this.#expression(of) : null,
          this.#predicate(where),
        ]
        return [...call, ...rows, ...order.map((key) => this.sortKey(key))]
      }
      case 'predicate':
        return ['is true', this.#predicate(expression.predicate)]
      case 'sql':
        return [
          'sql',
          ...expression.parts.map((part) => (typeof part === 'string' ? part : this.#expression(part))),
        ]
    }
  }

  #applied({ operation, args }: Applied): Description {
    return ['operation', operation.name, ...args.map((argument) => this.#expression(argument))]
  }

  #path(hops: readonly Hop[]): Description {
    return hops.flatMap((hop): Description[] => {
      if (hop.kind === 'unnest') return [['unnest', this.#expression(hop.of), this.#alias(hop.alias)]]
      const joins = hop.joins.map((join) => this.#join(join))
      return hop.kind === 'position' ? [...joins, ['position', this.#expression(hop.position)]] : joins
    })
  }

  #join({ link, from, alias }: Join): Description {
    const near = [this.#alias(from), columnNames(link.from)]
    return [
      link.recursive ? 'recursive join' : 'join',
      ...near,
      tableName(link.target),
      this.#alias(alias),
      columnNames(link.to),
      ...(link.function ? [link.function.name] : []),
    ]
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
        return ['is null', this.#expression(predicate.of)]
      case 'empty':
        return ['is empty', this.#expression(predicate.of)]
      case 'compare': {
        const { comparator, of, to, folding } = predicate
        return [comparator, this.#expression(of), this.#expression(to), ...foldingFlags(folding)]
      }
      case 'pattern':
        return [
          predicate.operator.endsWith('like') ? 'like' : 'regex',
          this.#expression(predicate.of),
          this.#expression(predicate.pattern),
          ...foldingFlags(predicate.folding),
        ]
      case 'test':
        return this.#applied(predicate)
      case 'contains':
        return [
          predicate.every ? 'has all' : 'has any',
          this.#expression(predicate.of),
          this.#expression(predicate.items),
        ]
      case 'matches':
        return [
          'matches',
          this.#expression(predicate.of),
          this.#expression(predicate.query),
          ...predicate.configurations,
        ]
      case 'tuples':
        return [
          'tuples',
          ...predicate.terms.map(({ comparator, of, list, folding }) => [
            comparator,
            this.#expression(of),
            this.#expression(list),
            ...foldingFlags(folding),
          ]),
        ]
      case 'guardedCondition':
        return this.#predicate(predicate.where)
      case 'exists':
        return ['exists', this.#path(predicate.hops), this.#predicate(predicate.where)]
    }
  }
}
