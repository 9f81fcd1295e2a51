import { isArithmetic, isScalarFunction, isStrict } from '../../language/functions.js'
import { type FieldNode, isConstant } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { BoundValue } from '../../model/statement.js'
import { followSameLinks, joinsOf } from '../ir/hops.js'
import type { Alias, Hop } from '../ir/nodes.js'
import { withAliases } from '../ir/walk.js'
import { spend } from '../planning.js'
import type { Field } from './resolved-field.js'

/**
 * Within one comparison or one aggregate, paths along the same relations mean the same rows. So in
 * `pets.weight * 2 > pets.visits.cost`, the visits are those of the pet whose weight is read.
 *
 * This gathers the to-many steps of all those paths into one chain of hops, over which the comparison or the
 * aggregate then ranges. Each path keeps only what lies beyond the chain.
 */
export class SharedRows {
  readonly hops: Hop[]

  constructor(
    /** Whether to-one steps at the end of a path join the chain too: always, never, or if it has a to-many one. */
    private readonly takesWholePath: boolean | 'ifToMany' = false,
    /** Whether a condition within the expression shares the rows. Otherwise it asks for any row, as in a filter. */
    readonly takesConditions = true,
    hops: readonly Hop[] = [],
  ) {
    this.hops = [...hops]
  }

  share(field: Field): Field {
    // A condition on a relation, such as `pets.visits.any()`, quantifies the last step itself.
    const eligible = field.expression ? field.hops : field.hops.slice(0, -1)
    const toLastMany = eligible.findLastIndex((hop) => hop.many) + 1
    const isWhole = this.takesWholePath === 'ifToMany' ? toLastMany > 0 : this.takesWholePath
    const length = isWhole ? eligible.length : toLastMany
    if (length === 0) return field
    const knownLength = this.hops.length
    const aliases = new Map<Alias, Alias>()
    for (const [index, hop] of field.hops.slice(0, length).entries()) {
      const known = this.hops[index]
      if (!known) this.hops.push(withAliases(hop, aliases))
      else if (!isSameStep(known, hop, field.scope.planning.values)) throw twoChains(field)
      else joinsOf([hop]).forEach(({ alias }, at) => aliases.set(alias, joinsOf([known])[at]?.alias ?? alias))
    }
    // A relation counts against the limit once, however many paths share it.
    spend(field.scope, 'relations', -Math.min(length, knownLength), field.pointer)
    return {
      ...field,
      hops: field.hops.slice(length).map((hop) => withAliases(hop, aliases)),
      expression: field.expression && withAliases(field.expression, aliases),
    }
  }
}

/** Whether an expression is made of one path and constants. With `strict`, it must also be null wherever the path is. */
export function hasOnePath(node: FieldNode, strict: boolean): boolean {
  if (node.kind !== 'call') return node.kind === 'path'
  const [only, ...others] = node.args.filter((argument) => !isConstant(argument))
  const fits = (isScalarFunction(node.name) || isArithmetic(node.name)) && (!strict || isStrict(node.name))
  return fits && only !== undefined && others.length === 0 && hasOnePath(only, strict)
}

function isSameStep(one: Hop, other: Hop, values: readonly BoundValue[]): boolean {
  const positionOf = (hop: Hop): unknown => hop.kind === 'position' && values[hop.position.index]
  return followSameLinks(one, other) && positionOf(one) === positionOf(other)
}

function twoChains({ text, pointer }: Field): PgwhereError {
  const detail = `${quoted(text)} leads to other rows than a path before it, and there are many of both.`
  return new PgwhereError('invalid_request', detail, {
    pointer,
    hint: `Put an aggregate around one of them, as in max(${text.slice(0, 80)}), or use any(…) with outer(…).`,
  })
}
