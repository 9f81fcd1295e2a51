import { isList, isRecord, scalarText } from '../../model/values.js'
import type { Condition, Predicate } from '../ir/nodes.js'
import { not } from '../ir/predicates.js'

/**
 * Tells a filter made of a form's empty inputs from one that someone chose, so that a write does not reach every
 * row by accident. An empty input may plan to `is not null`, which a caller can also mean. So the planner marks
 * such a condition with the values of `negated` under which it is blank. The mark is a symbol, which survives `not`
 * and stays out of the plan's JSON.
 */
const blankWhenNegated = Symbol('blankWhenNegated')

type Marked = Condition & { readonly [blankWhenNegated]?: readonly boolean[] }

/** Marks a predicate that narrows nothing, as it was planned from an empty input. */
export function blank(predicate: Predicate): Predicate {
  if ('parts' in predicate) return { kind: predicate.kind, parts: predicate.parts.map(blank) }
  const marked: Marked = { ...predicate, [blankWhenNegated]: [...marksOf(predicate), predicate.negated] }
  return marked
}

/** Marks a predicate whose opposite is blank. */
export function blankIfNegated(predicate: Predicate): Predicate {
  return not(blank(not(predicate)))
}

/** Whether a predicate is always true once its blank conditions are taken as true. */
export function isBlank(predicate: Predicate): boolean {
  if ('parts' in predicate)
    return predicate.kind === 'and' ? predicate.parts.every(isBlank) : predicate.parts.some(isBlank)
  return marksOf(predicate).includes(predicate.negated)
}

export function isBlankText(value: unknown): boolean {
  return scalarText(value)?.trim() === ''
}

export function isEmptyObject(value: unknown): boolean {
  if (!isRecord(value)) return false
  for (const key in value) if (value[key] !== undefined) return false
  return true
}

/**
 * To most types, blank text means null. This marks the null conditions that `eq` or `in` made of it, unless null
 * itself was sent.
 */
export function markImpliedNulls(predicate: Predicate, sent: unknown): Predicate {
  const mark = (part: Predicate): Predicate => {
    if ('parts' in part) return { kind: part.kind, parts: part.parts.map(mark) }
    if (part.kind !== 'null' || holdsNull(sent)) return part
    return part.negated ? blank(part) : blankIfNegated(part)
  }
  return mark(predicate)
}

function holdsNull(sent: unknown): boolean {
  return isList(sent) ? sent.some(holdsNull) : sent === null
}

function marksOf(condition: Marked): readonly boolean[] {
  return condition[blankWhenNegated] ?? []
}
