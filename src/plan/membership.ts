import { types } from '../model/types.js'
import type { Criterion } from './claims.js'
import { comparisonFolding } from './folding.js'
import { and, exists, isNull, never, not } from './logic.js'
import type { Predicate, Value } from './nodes.js'
import { spend } from './planning.js'
import { readValue } from './read-value.js'
import { planList } from './tuples.js'
import { usable } from './values.js'

/** Whether an array or a JSON array holds some, or every one, of the items. */
export function planMembership(
  criterion: Criterion,
  of: Value,
  items: readonly unknown[],
  every: boolean,
): Predicate {
  const { planning } = criterion.scope
  const pointerOf = (index: number): string =>
    `${criterion.pointer}/value${criterion.operator === 'has' ? '' : `/${index}`}`
  const { element } = of.type
  if (!element) {
    const texts = items.map(
      (item, index) => readValue(types.jsonb, item, criterion, pointerOf(index))?.text ?? 'null',
    )
    const wanted = every
      ? planning.bind(types.jsonb, `[${texts.join()}]`)
      : planning.bindList(
          types.jsonb,
          texts.map((text) => `[${text}]`),
        )
    return { kind: 'holds', negated: false, of, items: wanted, every }
  }
  const readings = items.map((item, index) => readValue(element, item, criterion, pointerOf(index)))
  const plain =
    element.ordered && !element.domain && !element.element && !comparisonFolding(criterion, element)
  if (plain && readings.every((reading) => reading && reading.kind !== 'day')) {
    const texts = readings.flatMap((reading) => (reading?.kind === 'exact' ? [reading.text] : []))
    if (every && texts.length < readings.length) return never
    return { kind: 'holds', negated: false, of, items: planning.bindList(element, texts), every }
  }
  // The array operators, which an index serves, know nothing of nulls, whole days or folded text.
  const holdsOneOf = (wanted: readonly unknown[]): Predicate => {
    const alias = planning.alias()
    const item = usable({ kind: 'derived', alias, position: 0, type: element })
    return exists([{ kind: 'items', of, alias, many: true }], planList(criterion, item, wanted))
  }
  if (every) spend(criterion.scope, 'conditions', items.length, criterion.pointer)
  return and([not(isNull(of)), every ? and(items.map((item) => holdsOneOf([item]))) : holdsOneOf(items)])
}
