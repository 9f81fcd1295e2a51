// The filter editor's tree of rules, and its conversion to a filter.

import type { Operator } from '../../client/index.js'
import { joinFilters } from '../../language/join-filters.js'
import { isOperator, operandOf } from '../../language/operators.js'
import type { Filter } from '../../language/requests.js'
import { resolve, type ResourceContext } from './fields.js'
import { operandType } from './operators.js'

/** A condition as it is being typed. Its values stay text, so that no digit is lost. */
export interface Rule {
  field: string
  operator: Operator
  values: string[]
  /** For `any`, `all` and `none`. */
  where?: Group
}

/** A condition that the builder's controls cannot hold, such as one that compares two fields. */
export interface TextRule {
  text: string
}

export type RuleNode = Rule | TextRule | Group

export interface Group {
  logic: 'and' | 'or' | 'nor'
  rules: RuleNode[]
}

export const emptyGroup: Group = { logic: 'and', rules: [] }
export const emptyRule: Rule = { field: '', operator: 'eq', values: [] }

/** Validates the filter in a shared link, which may hold anything. */
export function isGroup(input: unknown): input is Group {
  const { logic, rules } = (input ?? {}) as Record<string, unknown>
  return (
    (logic === 'and' || logic === 'or' || logic === 'nor') &&
    Array.isArray(rules) &&
    rules.every((rule) => isGroup(rule) || isRule(rule))
  )
}

function isRule(input: unknown): boolean {
  const { field, operator, values, where, rules, text } = (input ?? {}) as Record<string, unknown>
  if (text !== undefined) return typeof text === 'string' && rules === undefined
  return (
    typeof field === 'string' &&
    isOperator(operator) &&
    Array.isArray(values) &&
    values.every((value) => typeof value === 'string') &&
    rules === undefined &&
    (where === undefined || isGroup(where))
  )
}

/** The filter that the finished rules make, if there are any. */
export function toFilter(scope: ResourceContext, node: RuleNode): Filter | undefined {
  if ('text' in node) return node.text.trim() === '' ? undefined : node.text
  if (!('rules' in node)) return toCondition(scope, node)
  const filters = node.rules.map((rule) => toFilter(scope, rule))
  const filter = joinFilters(node.logic === 'and' ? 'and' : 'or', filters)
  return filter && node.logic === 'nor' ? { not: filter } : filter
}

function toCondition(
  scope: ResourceContext,
  { field, operator, values, where = emptyGroup }: Rule,
): Filter | undefined {
  if (field === '') return undefined
  const target = resolve(scope, field)
  const read = operandType(operator, target?.type)?.kind === 'json' ? jsonScalar : String
  const filled = values.filter((value) => value !== '')
  const condition = (value: unknown): Filter => ({ field, operator, value })
  switch (operandOf(operator)) {
    case 'nothing':
      return { field, operator }
    case 'filter': {
      const inner = target?.resource && toFilter({ ...scope, resource: target.resource }, where)
      if (inner) return condition(inner)
      return operator === 'all' ? undefined : { field, operator }
    }
    case 'text':
    case 'value':
      return values[0] ? condition(read(values[0])) : undefined
    case 'range':
      return filled.length > 0
        ? condition([values[0], values[1]].map((end) => (end ? read(end) : null)))
        : undefined
    case 'list':
      return filled.length > 0 ? condition(filled.map((value) => read(value))) : undefined
  }
}

/** A JSON path compares as the type of its value: `3`, `true` and `{"a": 1}` count as such, and `"3"` as text. */
export function jsonScalar(text: string): unknown {
  if (!/^(-?[\d.]{1,16}|true|false|".*"|\{.*\})$/s.test(text)) return text
  try {
    return JSON.parse(text)
  } catch {
    return text
  }
}

export function countRules({ rules }: Group): number {
  return rules.reduce((sum, rule) => sum + ('rules' in rule ? countRules(rule) : 1), 0)
}

/** Items stand between commas. One in double quotes may hold commas and edge spaces, with `""` for a quote. */
export function splitList(text: string): string[] {
  return [...text.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]+))/g)]
    .map(([, quoted, bare = '']) => quoted?.replaceAll('""', '"') ?? bare.trim())
    .filter((item) => item !== '')
}

export function joinList(items: string[]): string {
  return items
    .map((item) => (/[,"]|^\s|\s$/.test(item) ? `"${item.replaceAll('"', '""')}"` : item))
    .join(', ')
}
