// Constructors of predicates, which simplify as they build.
import type { Operation } from '../../model/types/operation.js'
import type { Comparator, Expression, Folding, Hop, Predicate } from './nodes.js'

export const always: Predicate = { kind: 'and', parts: [] }
export const never: Predicate = { kind: 'or', parts: [] }

export function isAlways(predicate: Predicate): boolean {
  return predicate.kind === 'and' && predicate.parts.length === 0
}

export function isNever(predicate: Predicate): boolean {
  return predicate.kind === 'or' && predicate.parts.length === 0
}

export function and(parts: readonly Predicate[]): Predicate {
  return parts.some(isNever) ? never : combine('and', parts)
}

export function or(parts: readonly Predicate[]): Predicate {
  return parts.some(isAlways) ? always : combine('or', parts)
}

function combine(kind: 'and' | 'or', given: readonly Predicate[]): Predicate {
  const parts: Predicate[] = []
  for (const part of given) {
    if (part.kind === kind) parts.push(...part.parts)
    else parts.push(part)
  }
  return parts.length === 1 && parts[0] ? parts[0] : { kind, parts }
}

/** The exact complement: true wherever the predicate is false or unknown. */
export function not(predicate: Predicate): Predicate {
  if ('parts' in predicate) return (predicate.kind === 'and' ? or : and)(predicate.parts.map(not))
  return { ...predicate, negated: !predicate.negated }
}

export function isNull(of: Expression): Predicate {
  return { kind: 'null', negated: false, of }
}

export function compare(
  of: Expression,
  comparator: Comparator,
  to: Expression,
  folding?: Folding,
): Predicate {
  return { kind: 'compare', negated: false, of, comparator, to, folding }
}

export function passes(operation: Operation, args: readonly Expression[]): Predicate {
  return { kind: 'test', negated: false, operation, args }
}

export function exists(hops: readonly Hop[], where: Predicate): Predicate {
  return hops.length === 0 || isNever(where) ? where : { kind: 'exists', negated: false, hops, where }
}

export function forAll(hops: readonly Hop[], where: Predicate): Predicate {
  return not(exists(hops, not(where)))
}

/** Whether a predicate on one value holds when that value is null. */
export function holdsForNull(predicate: Predicate): boolean {
  if (!('parts' in predicate)) return (predicate.kind === 'null') !== predicate.negated
  return predicate.kind === 'and' ? predicate.parts.every(holdsForNull) : predicate.parts.some(holdsForNull)
}

export function conjuncts(predicate: Predicate): readonly Predicate[] {
  return predicate.kind === 'and' ? predicate.parts : [predicate]
}
