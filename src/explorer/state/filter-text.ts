// Converts between the builder's rules and a filter's text. Both directions keep the meaning.

import { parseFilterText } from '../../language/expression.js'
import { operandOf, type Operator, operatorTable } from '../../language/operators.js'
import {
  ExactNumber,
  type FieldNode,
  type ParsedCondition,
  type ParsedFilter,
} from '../../language/syntax-tree.js'
import { expressionOf, type FieldType, isNumeric, limits, resolve, type ResourceContext } from './fields.js'
import { operandType } from './operators.js'
import { emptyGroup, type Group, jsonScalar, type Rule, type RuleNode, toFilter } from './rules.js'

const symbols: Partial<Record<Operator, string>> = {
  eq: '=',
  ne: '!=',
  lt: '<',
  lte: '<=',
  gt: '>',
  gte: '>=',
  isNull: 'is null',
  isNotNull: 'is not null',
  notIn: 'not in',
  notBetween: 'not between',
  notLike: 'not like',
}

export const spellOperator = (operator: Operator): string => symbols[operator] ?? operator
export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`

/** The text of the finished rules. */
export function filterToText(scope: ResourceContext, group: Group, nested = false): string {
  const finished = group.rules.filter((rule) => toFilter(scope, rule) !== undefined)
  const several = finished.length > 1
  const parts = finished.map((rule) => {
    if ('rules' in rule) return filterToText(scope, rule, several || (nested && group.logic !== 'nor'))
    if (!('text' in rule)) return ruleToText(scope, rule)
    return (several || nested) && /\b(or|and)\b/i.test(rule.text) ? `(${rule.text})` : rule.text
  })
  const text = parts.join(group.logic === 'and' ? ' and ' : ' or ')
  if (group.logic === 'nor') return text && `not (${text})`
  return nested && several ? `(${text})` : text
}

function ruleToText(scope: ResourceContext, { field, operator, values, where = emptyGroup }: Rule): string {
  const target = resolve(scope, field)
  const left = expressionOf(scope, field)
  const operand = operandOf(operator)
  if (operand === 'filter')
    return `${left}.${operator}(${target?.resource ? filterToText({ ...scope, resource: target.resource }, where) : ''})`
  const literal = (value = ''): string => valueToText(value, operandType(operator, target?.type))
  const right = {
    nothing: [],
    text: [literal(values[0])],
    value: [literal(values[0])],
    range: [literal(values[0]), 'and', literal(values[1])],
    list: [`(${values.filter(Boolean).map(literal).join(', ')})`],
  }[operand]
  return [left, spellOperator(operator), ...right].join(' ')
}

function valueToText(value: string, type: FieldType | undefined): string {
  if (value === '') return 'null'
  if (type?.kind === 'json') {
    const read = jsonScalar(value)
    return typeof read === 'string' ? quoteText(read) : typeof read === 'object' ? quoteText(value) : value
  }
  const isBare = isNumeric(type)
    ? /^-?\d+(\.\d+)?$/.test(value)
    : type?.kind === 'boolean' && /^(true|false)$/.test(value)
  return isBare ? value : quoteText(value)
}

/** Throws an `ExpressionError` for a text that is no filter. */
export function textToFilter(scope: ResourceContext, text: string): Group {
  return text.trim() === '' ? emptyGroup : asGroup(toNode(scope, parseFilterText(text, { limits })))
}

function asGroup(node: RuleNode): Group {
  return 'rules' in node ? node : { logic: 'and', rules: [node] }
}

function toNode(scope: ResourceContext, filter: ParsedFilter): RuleNode {
  if ('operator' in filter) return toRule(scope, filter) ?? { text: parsedToText(filter) }
  if ('not' in filter) {
    const inner = toNode(scope, filter.not)
    return { logic: 'nor', rules: 'rules' in inner && inner.logic === 'or' ? inner.rules : [inner] }
  }
  const [logic, parts] = 'and' in filter ? (['and', filter.and] as const) : (['or', filter.or] as const)
  if (parts.length === 0) return { text: parsedToText(filter) }
  return { logic, rules: parts.map((part) => toNode(scope, part)) }
}

/** Undefined for a condition that the builder's controls cannot hold. */
function toRule(scope: ResourceContext, condition: ParsedCondition): Rule | undefined {
  const { field: node, operator, value, valueField, caseSensitive, accentSensitive } = condition
  if (!('kind' in node) || (valueField ?? caseSensitive ?? accentSensitive) !== undefined) return undefined
  const field = node.text
  // As a field, `prefs.size * 2` is a JSON key, and not the product that it is in a text.
  if (node.kind !== 'path' && expressionOf(scope, field) !== field) return undefined
  const target = resolve(scope, field)
  if (!target) return undefined
  const operand = operandOf(operator)
  if (operand === 'nothing') return { field, operator, values: [] }
  if (operand === 'filter') {
    if (!target.resource) return undefined
    const inner = { ...scope, resource: target.resource }
    const where = value === undefined ? emptyGroup : asGroup(toNode(inner, value as ParsedFilter))
    return { field, operator, values: [], where }
  }
  if (Array.isArray(value) !== (operand === 'list' || operand === 'range')) return undefined
  const type = operandType(operator, target.type)
  const values = (Array.isArray(value) ? value : [value]).map((item) =>
    item === null && operand === 'range' ? '' : literalToValue(item, type),
  )
  const isWhole = values.every((item) => item !== undefined) && values.some(Boolean)
  return isWhole ? { field, operator, values } : undefined
}

function literalToValue(literal: unknown, type: FieldType | undefined): string | undefined {
  const isJson = type?.kind === 'json'
  if (typeof literal === 'boolean') return String(literal)
  if (literal instanceof ExactNumber)
    return isJson && JSON.stringify(jsonScalar(literal.text)) !== literal.text ? undefined : literal.text
  if (typeof literal !== 'string' || literal === '') return undefined
  // A text has no literal for an object, so one stands in quotes, as `valueToText` writes it.
  const read = isJson ? jsonScalar(literal) : literal
  return read === literal || typeof read === 'object' ? literal : JSON.stringify(literal)
}

function parsedToText(filter: ParsedFilter): string {
  if ('not' in filter) return `not (${parsedToText(filter.not)})`
  if ('and' in filter) return filter.and.map((part) => `(${parsedToText(part)})`).join(' and ') || 'true'
  if ('or' in filter) return filter.or.map((part) => `(${parsedToText(part)})`).join(' or ') || 'false'
  const { field, operator, value, valueField, bare } = filter
  const left = 'kind' in field ? nodeToText(field) : `(${field.map(nodeToText).join(', ')})`
  const { operand } = operatorTable[operator]
  if (bare) return left
  if (operand === 'filter') return `${left}.${operator}(${value ? parsedToText(value as ParsedFilter) : ''})`
  const right = valueField
    ? nodeToText(valueField)
    : operand === 'range' && Array.isArray(value) && value.length === 2
      ? value.map(literalToText).join(' and ')
      : literalToText(value)
  return (['caseSensitive', 'accentSensitive'] as const).reduce(
    (text, flag) => (filter[flag] === undefined ? text : `${flag}(${text}, ${filter[flag]})`),
    `${left} ${spellOperator(operator)}${operand === 'nothing' ? '' : ` ${right}`}`,
  )
}

function nodeToText({ kind, text }: FieldNode): string {
  return kind === 'filter' ? `(${text})` : text
}

function literalToText(value: unknown): string {
  if (Array.isArray(value)) return `(${value.map(literalToText).join(', ')})`
  if (value instanceof ExactNumber) return value.text
  return typeof value === 'string' ? quoteText(value) : JSON.stringify(value ?? null)
}
