import { invalidValue } from '../../model/coerce/value.js'
import type { ContainmentOperator } from '../../model/types/operation.js'
import { isList } from '../../model/values.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { and, passes } from '../ir/predicates.js'
import { blank, blankIfNegated, isBlankText } from './blank.js'
import type { Criterion } from './criterion.js'
import { refuseFolding } from './folding.js'

/** `has`, `within` or `overlaps` by the rule of the type's family. Undefined if the family has no such rule. */
export function planContainment(
  criterion: Criterion,
  of: Expression,
  operator: ContainmentOperator,
): Predicate | undefined {
  const rule = of.type.family.containment?.[operator]
  if (!rule) return undefined
  refuseFolding(criterion, `on the type ${of.type.display}`)
  const [sent, pointer] = [criterion.value, `${criterion.pointer}/value`]
  const containment = sent === null ? null : rule(of.type, sent, criterion, pointer)
  if (!containment)
    throw invalidValue(
      `"${criterion.operator}" cannot compare with null.`,
      pointer,
      'To find missing values, use isNull.',
    )
  const value = criterion.scope.planning.bind(containment.type ?? of.type, containment.text)
  const predicate = and(containment.tests.map((test) => passes(test, [of, value])))
  return isEmptyInput(sent) || containment.text === '' ? blankIfNegated(blank(predicate)) : predicate
}

function isEmptyInput(sent: unknown): boolean {
  if (isList(sent)) return sent.every((end) => end === null || isBlankText(end))
  return isBlankText(sent)
}
