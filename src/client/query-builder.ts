import { joinFilters } from '../language/join-filters.js'
import type { Operator } from '../language/operators.js'
import type { JsonFilter } from '../language/requests.js'

interface Rule {
  field: string
  operator: string
  value?: unknown
  valueSource?: string | undefined
  match?: { mode: string; threshold?: number | null | undefined } | undefined
  lhs?: unknown
  muted?: boolean | undefined
}

/** Either `combinator` joins all the rules, or one stands between each two of them. */
interface RuleGroup {
  combinator?: string | undefined
  rules: readonly (Rule | RuleGroup | string)[]
  not?: boolean | undefined
  muted?: boolean | undefined
}

const operators = new Map<string, Operator>(
  Object.entries({
    '=': 'eq',
    '!=': 'ne',
    '<': 'lt',
    '<=': 'lte',
    '>': 'gt',
    '>=': 'gte',
    beginswith: 'startsWith',
    doesnotcontain: 'notContains',
    doesnotbeginwith: 'notStartsWith',
    doesnotendwith: 'notEndsWith',
    null: 'isNull',
    notnull: 'isNotNull',
  } as const),
)
const quantifiers = new Map<string, Operator>([
  ['some', 'any'],
  ['all', 'all'],
  ['none', 'none'],
])
const counts = new Map<string, Operator>([
  ['atleast', 'gte'],
  ['atmost', 'lte'],
  ['exactly', 'eq'],
])

/** What the builder shows until a field or an operator is picked. */
const placeholder = '~'

/**
 * Converts react-querybuilder's rule tree to a filter. Muted and unfinished rules are left out. A rule that has
 * no equal in a filter throws a `TypeError`.
 */
export function fromQueryBuilder(group: RuleGroup): JsonFilter {
  return (group.muted ? undefined : fromGroup(group, fromRule)) ?? []
}

type Convert = (rule: Rule) => JsonFilter | undefined

/** Undefined when no rule is left, so that a group just added neither widens nor narrows its parent. */
function fromGroup({ combinator, rules, not }: RuleGroup, convert: Convert): JsonFilter | undefined {
  // "And" binds tighter than "or", so the rules fall into alternatives.
  const alternatives: JsonFilter[][] = [[]]
  for (const rule of rules.flatMap((item) => (combinator ? [combinator, item] : [item]))) {
    if (typeof rule !== 'string') {
      const filter = rule.muted ? undefined : isGroup(rule) ? fromGroup(rule, convert) : convert(rule)
      if (filter) alternatives.at(-1)?.push(filter)
    } else if (rule.toLowerCase() === 'or') alternatives.push([])
    else if (rule.toLowerCase() !== 'and') throw unsupported(`the combinator "${rule}"`)
  }
  const filter = joinFilters(
    'or',
    alternatives.map((all) => joinFilters('and', all)),
  )
  return filter && not ? { not: filter } : filter
}

function fromRule(rule: Rule): JsonFilter | undefined {
  const { field, value, valueSource = 'value' } = rule
  if (field === placeholder) return undefined
  if (rule.match) return fromSubquery(rule, rule.match)
  if (rule.operator === placeholder) return undefined
  if (rule.lhs) throw unsupported('an expression')
  if (valueSource !== 'value' && valueSource !== 'field')
    throw unsupported(`the value source "${valueSource}"`)

  // Other names pass as they are, so a builder may offer any of pgwhere's operators.
  const operator = operators.get(rule.operator.toLowerCase()) ?? (rule.operator as Operator)
  if (/^is(not)?(null|empty)$/i.test(operator)) return { field, operator }
  if (!/^((not)?(in|between)|has(any|all))$/i.test(operator))
    return valueSource === 'field'
      ? { field, operator, valueField: String(value) }
      : { field, operator, value }

  const isRange = /between/i.test(operator)
  const list = isRange ? toList(value).slice(0, 2) : toList(value).filter(isFilled)
  if (list.filter(isFilled).length < (isRange ? 2 : 1)) return undefined
  if (valueSource === 'value') return { field, operator, value: list }
  if (/^has/i.test(operator)) throw unsupported(`"${operator}" with other fields`)
  const tests = list.map((other, at): JsonFilter => ({
    field,
    operator: isRange ? (at ? 'lte' : 'gte') : 'eq',
    valueField: String(other),
  }))
  const filter = isRange ? { and: tests } : { or: tests }
  return /^not/i.test(operator) ? { not: filter } : filter
}

function fromSubquery(
  { field, value: group }: Rule,
  { mode, threshold }: NonNullable<Rule['match']>,
): JsonFilter | undefined {
  if (!isGroup(group)) return undefined
  const quantifier = quantifiers.get(mode.toLowerCase())
  if (testsElements(group)) {
    const { not, rules } = group
    if (!quantifier || not || rules.length > 1 || rules.some(isGroup))
      throw unsupported(`this subquery on the array "${field}"`)
    return fromGroup(group, (rule) => fromRule({ ...rule, field: `${quantifier}(${field})` }))
  }
  const inner = fromGroup(group, fromRule)
  if (quantifier) return inner && { field, operator: quantifier, value: inner }
  const operator = counts.get(mode.toLowerCase())
  if (!operator) throw unsupported(`the match mode "${mode}"`)
  if (threshold === undefined || threshold === null) return undefined
  if (threshold > 0 && threshold < 1) throw unsupported('a threshold that is a fraction')
  return inner && { field: `count(${field})`, where: inner, operator, value: threshold }
}

function isGroup(item: unknown): item is RuleGroup {
  return typeof item === 'object' && item !== null && 'rules' in item
}

/** The elements of an array have no field name. */
function testsElements({ rules }: RuleGroup): boolean {
  return rules.some((rule) => (isGroup(rule) ? testsElements(rule) : typeof rule !== 'string' && !rule.field))
}

/** The builder's text form of a list has commas between the items, and `\,` within one. */
function toList(value: unknown): unknown[] {
  if (typeof value !== 'string') return [value].flat()
  return value.split(/(?<!\\),/).map((item) => item.replaceAll('\\,', ',').trim())
}

function isFilled(value: unknown): boolean {
  return value !== '' && value !== null && value !== undefined
}

function unsupported(what: string): TypeError {
  return new TypeError(`A filter cannot express ${what}.`)
}
