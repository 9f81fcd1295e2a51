import { operandOf } from '../../language/operators.js'
import { ListBuilder } from '../../model/array-literal.js'
import { coerceValue, objectInText } from '../../model/coerce/value.js'
import { fold, itself } from '../../model/slices.js'
import { types } from '../../model/types.js'
import { BareText, isList, isRecord } from '../../model/values.js'
import { withOperators } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { and, exists, isNull, never, not } from '../ir/predicates.js'
import { spend } from '../planning.js'
import { type Items, itemsOf } from '../resolve/json-items.js'
import { blank, blankIfNegated, isBlankText, isEmptyObject } from './blank.js'
import type { Criterion } from './criterion.js'
import { comparisonFolding, refuseFolding } from './folding.js'
import { planInList } from './in-list.js'
import { planJsonItems } from './json-membership.js'

/** Whether an array or a JSON array holds some, or every one, of the items. */
export function planMembership(
  criterion: Criterion,
  of: Expression,
  items: readonly unknown[],
  every: boolean,
): Predicate {
  if (items.length === 0 && !every) return never
  const predicate = planItems(criterion, of, items, every)
  if (items.length === 0) return blank(predicate)
  // Every JSON object has the empty fragment.
  if (!of.type.element && items.length === 1 && isEmptyObject(items[0]))
    return blankIfNegated(blank(predicate))
  return items.every(isBlankText) ? blankIfNegated(predicate) : predicate
}

function planItems(
  criterion: Criterion,
  of: Expression,
  items: readonly unknown[],
  every: boolean,
): Predicate {
  const { planning } = criterion.scope
  const pointerOf = (index: number): string =>
    `${criterion.pointer}/value${operandOf(criterion.operator) === 'list' ? `/${index}` : ''}`
  const { element } = of.type
  if (!element) {
    if (items.length === 0 || !comparisonFolding(criterion, types.text))
      return planJsonItems(criterion, of, items, every, pointerOf)
    if (
      items.some((item) => isList(item) || isRecord(item)) ||
      (items[0] instanceof BareText && objectInText(items[0]))
    )
      refuseFolding(criterion, 'within an object or a list')
    return planItemByItem(criterion, of, items, every, () => itemsOf(planning, of, 'nothing'))
  }
  const { exact, hasNullOrDay } = fold(
    items,
    () => ({ exact: new ListBuilder(), hasNullOrDay: false }),
    (found, item, index) => {
      const literal = coerceValue(element, item, criterion, pointerOf(index))
      if (!literal || literal.kind === 'day') found.hasNullOrDay = true
      else if (literal.kind === 'exact') found.exact.add(literal.text)
    },
    itself,
  )
  const plain =
    element.ordered &&
    !element.domain &&
    !element.element &&
    !element.delimiter &&
    !comparisonFolding(criterion, element)
  if (plain && !hasNullOrDay) {
    if (every && exact.length < items.length) return never
    return { kind: 'contains', negated: false, of, items: planning.bindList(element, exact.list()), every }
  }
  return planItemByItem(criterion, of, items, every, () => {
    const alias = planning.alias()
    const item = withOperators({ kind: 'derived', alias, position: 0, type: element })
    return { hop: { kind: 'unnest', of, alias, many: true }, item }
  })
}

/** PostgreSQL's operators, which an index serves, know nothing of nulls, whole days or folded text. */
function planItemByItem(
  criterion: Criterion,
  of: Expression,
  items: readonly unknown[],
  every: boolean,
  stepToItems: () => Items,
): Predicate {
  const holdsOneOf = (wanted: readonly unknown[]): Predicate => {
    const { hop, item } = stepToItems()
    return exists([hop], planInList(criterion, item, wanted))
  }
  if (every) spend(criterion.scope, 'conditions', items.length, criterion.pointer)
  return and([not(isNull(of)), every ? and(items.map((item) => holdsOneOf([item]))) : holdsOneOf(items)])
}
