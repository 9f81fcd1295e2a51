// What each operator of language/operators.ts asks of one expression.
import { operatorTable, type PositiveOperator } from '../../language/operators.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { operatorsFor, suits } from '../../model/operator-fit.js'
import { types } from '../../model/types.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { isNull, never, not, or } from '../ir/predicates.js'
import { isTrusted } from '../planning.js'
import type { Field } from '../resolve/resolved-field.js'
import { blank, markImpliedNulls } from './blank.js'
import { planBetween, planComparison } from './comparison.js'
import { planContainment } from './containment.js'
import { type Criterion, listOperand, textOperand } from './criterion.js'
import { foldingFor } from './folding.js'
import { planFullText } from './full-text.js'
import { planInList } from './in-list.js'
import { planMembership } from './membership.js'
import { planLike, planSubstring } from './pattern.js'
import { planWithinPeriod } from './within.js'

type OperatorPlanner = (criterion: Criterion, of: Expression, field: Pick<Field, 'textSearch'>) => Predicate

const jsonPath = types.text.with({ name: 'jsonpath' })

const planners: Record<PositiveOperator, OperatorPlanner> = {
  eq: (criterion, of) => markImpliedNulls(planComparison(criterion, of, 'eq'), criterion.value),
  in: (criterion, of) => markImpliedNulls(planInList(criterion, of, listOperand(criterion)), criterion.value),
  lt: (criterion, of) => planComparison(criterion, of, 'lt'),
  lte: (criterion, of) => planComparison(criterion, of, 'lte'),
  gt: (criterion, of) => planComparison(criterion, of, 'gt'),
  gte: (criterion, of) => planComparison(criterion, of, 'gte'),
  between: planBetween,
  within: (criterion, of) => planContainment(criterion, of, 'within') ?? planWithinPeriod(criterion, of),
  contains: (criterion, of) => planSubstring(criterion, of, '%', '%'),
  startsWith: (criterion, of) => planSubstring(criterion, of, '', '%'),
  endsWith: (criterion, of) => planSubstring(criterion, of, '%', ''),
  like: (criterion, of) => planLike(criterion, of, of.type.ignoresCase === true),
  ilike: (criterion, of) => planLike(criterion, of, true),
  regex: planRegex,
  isNull: (_, of) => isNull(normalJson(of)),
  isEmpty: (_, of) => planIsEmpty(normalJson(of)),
  has: (criterion, of) =>
    planContainment(criterion, of, 'has') ?? planMembership(criterion, of, [criterion.value], true),
  hasAny: (criterion, of) => planMembership(criterion, of, listOperand(criterion), false),
  hasAll: (criterion, of) => planMembership(criterion, of, listOperand(criterion), true),
  overlaps: (criterion, of) => planContainment(criterion, of, 'overlaps') ?? never,
  matches: planFullText,
}

export function planOperator(
  criterion: Criterion,
  of: Expression,
  field: Pick<Field, 'text' | 'textSearch'>,
): Predicate {
  const { operator, value, pointer } = criterion
  if (!suits(operator, of.type)) {
    const detail = `"${operator}" does not fit ${quoted(field.text)}, which is of type ${of.type.display}.`
    throw new PgwhereError('invalid_operator', detail, {
      pointer: `${pointer}/operator`,
      hint: `Use one of: ${operatorsFor(of.type).join(', ')}.`,
    })
  }
  if (criterion.pending) return isNull(of)
  const { operand, negates } = operatorTable[operator]
  if (value === undefined && operand !== 'nothing')
    throw invalidValue(`"${operator}" needs a value.`, `${pointer}/value`)
  const { planning } = criterion.scope
  const bound = planning.values.length
  const predicate = planners[negates ?? (operator as PositiveOperator)](criterion, of, field)
  if (!isTrusted(criterion.scope)) planning.traceValues(bound, `${pointer}/value`)
  return negates ? not(predicate) : predicate
}

/**
 * PostgreSQL compiles a regular expression only once a row reaches it, so a bad one would pass on an empty table.
 * It is therefore also bound inside a `jsonpath`, which PostgreSQL checks as it reads the parameter.
 */
function planRegex(criterion: Criterion, of: Expression): Predicate {
  const { planning } = criterion.scope
  const text = textOperand(criterion)
  // An escape such as \w or \u00e9 concerns letters beyond ASCII, so the pattern's own characters tell nothing.
  const folding = foldingFor(criterion, of.type, of.type.ignoresCase === true)
  const checked = planning.bind(jsonPath, `$ like_regex ${JSON.stringify(text)}`)
  const pattern: Expression = {
    kind: 'guardedExpression',
    policy: not(isNull(checked)),
    of: planning.bind(types.text, text),
    type: types.text,
  }
  const operator = folding.ignoreCase ? '~*' : '~'
  const condition: Predicate = {
    kind: 'pattern',
    negated: false,
    of: normalJson(of),
    operator,
    pattern,
    folding,
  }
  return text === '' ? blank(condition) : condition
}

function planIsEmpty(of: Expression): Predicate {
  return of.type.family.emptySql ? or([isNull(of), { kind: 'empty', negated: false, of }]) : isNull(of)
}
