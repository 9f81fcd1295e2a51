import { type Operator, operatorsFor, suits, takesNoValue } from '../../language/operators.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import { onceIfLong } from '../../model/slices.js'
import { types } from '../../model/types.js'
import { isList, scalarText } from '../../model/values.js'
import { checkedText, invalidValue } from '../coerce/value.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { isNull, never, not, or } from '../ir/predicates.js'
import type { Criterion } from '../policy/claims.js'
import type { Field } from '../resolve/field.js'
import { blank, blankIfNegated, isBlankText, markImpliedNulls } from './blank.js'
import { planBetween, planComparison } from './comparison.js'
import { foldingFor } from './folding.js'
import { planInList } from './in-list.js'
import { planMembership } from './membership.js'
import { bindPattern, endsWithEscape } from './pattern.js'

/** Each negative operator is exactly the opposite of its positive. */
const positives: Partial<Record<Operator, Operator>> = {
  ne: 'eq',
  notIn: 'in',
  notBetween: 'between',
  notContains: 'contains',
  notStartsWith: 'startsWith',
  notEndsWith: 'endsWith',
  notLike: 'like',
  isNotNull: 'isNull',
  isNotEmpty: 'isEmpty',
}

/** What a condition asks of one cell. */
export function planOperator(
  criterion: Criterion,
  of: Expression,
  field: Pick<Field, 'text' | 'textSearch'>,
): Predicate {
  const { operator, value, pointer } = criterion
  if (!suits(operator, of.type)) {
    throw new PgwhereError(
      'invalid_operator',
      `"${operator}" does not fit ${quoted(field.text)}, which is of type ${of.type.display}.`,
      {
        pointer: `${pointer}/operator`,
        hint: `Use one of: ${operatorsFor(of.type).join(', ')}.`,
      },
    )
  }
  if (criterion.pending) return isNull(of)
  if (value === undefined && !takesNoValue(operator))
    throw invalidValue(`"${operator}" needs a value.`, `${pointer}/value`)
  const positive = positives[operator]
  const condition = planPositive(criterion, positive ?? operator, of, field.textSearch)
  return positive ? not(condition) : condition
}

function planPositive(
  criterion: Criterion,
  operator: Operator,
  of: Expression,
  textSearch = 'simple',
): Predicate {
  const { value, scope } = criterion
  const pointer = `${criterion.pointer}/value`
  switch (operator) {
    case 'isNull':
      return isNull(normalJson(of))
    case 'isEmpty': {
      const cell = normalJson(of)
      return ['text', 'array', 'json'].includes(of.type.kind)
        ? or([isNull(cell), { kind: 'empty', negated: false, of: cell }])
        : isNull(cell)
    }
    case 'eq':
      return markImpliedNulls(planComparison(criterion, of, operator, value, pointer), value)
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return planComparison(criterion, of, operator, value, pointer)
    case 'between':
      return planBetween(criterion, of)
    case 'in':
      return markImpliedNulls(planInList(criterion, of, listOf(criterion)), value)
    case 'has':
      return planHas(criterion, of, [value], true)
    case 'hasAny':
    case 'hasAll':
      return planHas(criterion, of, listOf(criterion), operator === 'hasAll')
    case 'matches': {
      const condition: Predicate = {
        kind: 'matches',
        negated: false,
        of,
        query: scope.planning.bind(types.text, textOf(criterion)),
        configuration: textSearch,
      }
      return isBlankText(value) ? blankIfNegated(condition) : condition
    }
    default:
      return planPattern(criterion, operator, of)
  }
}

function planHas(criterion: Criterion, of: Expression, items: readonly unknown[], every: boolean): Predicate {
  if (items.length === 0 && !every) return never
  const condition = planMembership(criterion, of, items, every)
  if (items.length === 0) return blank(condition)
  return items.every(isBlankText) ? blankIfNegated(condition) : condition
}

/** What PostgreSQL sees of a pattern once accents are ignored. */
function withoutAccents(pattern: string): string {
  return pattern.replace(/[\u0300-\u036f]+/g, '')
}

function planPattern(criterion: Criterion, operator: Operator, of: Expression): Predicate {
  const text = textOf(criterion)
  const folding = onceIfLong(text, () =>
    foldingFor(criterion, operator !== 'like' || of.type.ignoresCase === true, [text]),
  )
  // PostgreSQL would raise this only for the rows that match up to there, and so tell of withheld ones.
  if (operator === 'like' && endsWithEscape(folding.ignoreAccents ? withoutAccents(text) : text)) {
    throw invalidValue(
      'A pattern cannot end with its escape character.',
      `${criterion.pointer}/value`,
      'Write \\\\ for a backslash.',
    )
  }
  const { pattern, parameter } = bindPattern(criterion.scope.planning, operator, text)
  const condition: Predicate = {
    kind: 'like',
    negated: false,
    of: normalJson(of),
    pattern: parameter,
    folding,
  }
  if ((folding.ignoreAccents ? /[^\u0300-\u036f%]/ : /[^%]/).test(pattern)) return condition
  return pattern.includes('%') ? blank(condition) : blankIfNegated(condition)
}

function textOf({ value, operator, pointer }: Criterion): string {
  const text = scalarText(value)
  if (text === undefined) throw invalidValue(`"${operator}" needs text as its value.`, `${pointer}/value`)
  return onceIfLong(text, () => checkedText(text, `${pointer}/value`))
}

export function listOf({ value, operator, pointer, scope, lenient }: Criterion): readonly unknown[] {
  // Tokens often hold a claim with one item bare.
  if (!isList(value) && !lenient) return [value]
  if (!isList(value))
    throw invalidValue(`"${operator}" needs a list as its value.`, `${pointer}/value`, 'Write it as [1, 2].')
  const { limits } = scope.planning.model
  if (value.length > limits.listValues)
    throw limitExceeded(limits, 'listValues', 'The length of the list', `${pointer}/value`)
  return value
}
