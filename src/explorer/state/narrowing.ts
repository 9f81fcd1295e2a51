// The rules that a click on a value adds to a filter.

import { expressionOf, resolve, type ResourceContext } from './fields.js'
import type { Group, Rule, RuleNode } from './rules.js'

export function equalTo(scope: ResourceContext, field: string, value: unknown): RuleNode {
  if (value === null) return { field, operator: 'isNull', values: [] }
  const kind = resolve(scope, field)?.type?.kind
  const operator = kind === 'array' ? 'has' : 'eq'
  const text = typeof value === 'string' && kind !== 'json' ? value : JSON.stringify(value)
  // In the builder, an empty value is one that is yet to be typed.
  if (text === '') return { text: `${expressionOf(scope, field)} ${kind === 'array' ? 'has' : '='} ''` }
  return { field, operator, values: [text] }
}

export function narrowed(group: Group, rules: RuleNode[]): Group {
  const others = group.logic === 'and' || group.rules.length === 0 ? group.rules : [group]
  return { logic: 'and', rules: [...others, ...rules] }
}

/** The fields that a filter holds to one value, with that value. */
export function fixedValues({ logic, rules }: Group): Map<string, string> {
  const fixing = rules.filter((rule): rule is Rule => 'operator' in rule && rule.operator === 'eq')
  return new Map(
    logic === 'and' ? fixing.flatMap(({ field, values: [value] }) => (value ? [[field, value]] : [])) : [],
  )
}
