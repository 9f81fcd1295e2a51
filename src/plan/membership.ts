import { ListBuilder } from '../model/array-literal.js'
import { Joiner } from '../model/long-text.js'
import { fold, itself } from '../model/slices.js'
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
    const textOf = (item: unknown, index: number): string =>
      readValue(types.jsonb, item, criterion, pointerOf(index))?.text ?? 'null'
    const wanted = every
      ? planning.bind(
          types.jsonb,
          fold(
            items,
            () => new Joiner(),
            (texts, item, index) => texts.add(textOf(item, index)),
            (texts) => `[${texts.text()}]`,
          ),
        )
      : planning.bindList(
          types.jsonb,
          fold(
            items,
            () => new ListBuilder(),
            (texts, item, index) => texts.add(`[${textOf(item, index)}]`),
            (texts) => texts.list(),
          ),
        )
    return { kind: 'holds', negated: false, of, items: wanted, every }
  }
  const { exact, hasNullOrDay } = fold(
    items,
    () => ({ exact: new ListBuilder(), hasNullOrDay: false }),
    (found, item, index) => {
      const reading = readValue(element, item, criterion, pointerOf(index))
      if (!reading || reading.kind === 'day') found.hasNullOrDay = true
      else if (reading.kind === 'exact') found.exact.add(reading.text)
    },
    itself,
  )
  const plain =
    element.ordered && !element.domain && !element.element && !comparisonFolding(criterion, element)
  if (plain && !hasNullOrDay) {
    if (every && exact.length < items.length) return never
    return { kind: 'holds', negated: false, of, items: planning.bindList(element, exact.list()), every }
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
