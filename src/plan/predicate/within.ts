import { CoercionError } from '../../model/coerce/literal.js'
import { resolvePeriod } from '../../model/coerce/relative-time.js'
import { invalidValue } from '../../model/coerce/value.js'
import { quoted } from '../../model/errors.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { planBetween } from './comparison.js'
import { type Criterion, textOperand } from './criterion.js'

/** `within` on a date or a timestamp is `between` the first and the last day of a period. */
export function planWithinPeriod(criterion: Criterion, of: Expression): Predicate {
  const text = textOperand(criterion)
  try {
    return planBetween({ ...criterion, value: resolvePeriod(text.trim(), criterion.zone, criterion.now) }, of)
  } catch (error) {
    if (!(error instanceof CoercionError)) throw error
    throw invalidValue(`${quoted(text)} ${error.message}.`, `${criterion.pointer}/value`, error.hint)
  }
}
