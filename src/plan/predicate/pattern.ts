import type { Operator } from '../../language/operators.js'
import { replacer } from '../../model/long-text.js'
import { longText, onceIfLong } from '../../model/slices.js'
import { types } from '../../model/types.js'
import type { Parameter } from '../ir/nodes.js'
import type { Planning } from '../planning.js'

interface BoundPattern {
  readonly operator: Operator
  readonly text: string
  readonly pattern: string
  readonly parameter: Parameter
}

/** A search looks for one word in many fields, and a copy of a long word for each could fill the heap. */
const lastLong = new WeakMap<Planning, BoundPattern>()

/** Binds the `like` pattern that a text operator stands for. */
export function bindPattern(planning: Planning, operator: Operator, text: string): BoundPattern {
  const last = lastLong.get(planning)
  if (last?.operator === operator && last.text === text) return last
  const pattern = operator === 'like' ? text : onceIfLong(text, () => patternFor(operator, text))
  const bound = { operator, text, pattern, parameter: planning.bind(types.text, pattern) }
  if (text.length >= longText) lastLong.set(planning, bound)
  return bound
}

const withWildcardsEscaped = replacer({ '\\': '\\\\', '%': '\\%', _: '\\_' })

function patternFor(operator: Operator, text: string): string {
  const [before, after] = [operator === 'startsWith' ? '' : '%', operator === 'endsWith' ? '' : '%']
  return before + withWildcardsEscaped(text) + after
}

export function endsWithEscape(pattern: string): boolean {
  let end = pattern.length
  while (pattern.charCodeAt(end - 1) === 0x5c) end--
  return (pattern.length - end) % 2 === 1
}
