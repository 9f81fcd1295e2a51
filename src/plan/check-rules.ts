import { PgwhereError, SettingsError } from '../model/errors.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { computedValue } from './computed.js'
import { planPolicy } from './enter.js'
import { always, isAlways } from './logic.js'
import type { ExportPlan } from './export.js'
import type { Predicate, Value } from './nodes.js'
import { anyCaller, Planning, type Scope } from './planning.js'
import { planSelection } from './selection.js'

interface PlannedRule {
  /** Where the rule stands in the settings. */
  readonly key: string
  readonly planning: Planning
  /** A read that uses the rule, for PostgreSQL to check. */
  readonly plan: ExportPlan
}

/** Plans every policy, computed field and search list, so that a mistake in one stops the start. */
export function planRules(model: Model): PlannedRule[] {
  return model.allResources.flatMap((resource) => {
    const rule = (name: string, plan: (scope: Scope) => Predicate | Value): PlannedRule =>
      planRule(model, resource, name, plan)
    const computed = resource.allMembers
      .names()
      .flatMap((name) => resource.allMembers.find(name))
      .filter((member) => member.kind === 'computed')
    return [
      ...(resource.policies.some(({ owner }) => owner === resource || !resource.hidden)
        ? [rule('policy', planPolicy)]
        : []),
      ...computed.map((field) => rule(`computed.${field.name}`, (scope) => computedValue(scope, field))),
      ...(resource.searchFields
        ? [rule('searchFields', (scope) => planSelection(scope, { search: 'a' }).where)]
        : []),
    ]
  })
}

export function hasEmptyPolicy(model: Model, resource: Resource): boolean {
  return resource.policies.length > 0 && isAlways(planPolicy(new Planning(model, anyCaller).scope(resource)))
}

function planRule(
  model: Model,
  resource: Resource,
  name: string,
  plan: (scope: Scope) => Predicate | Value,
): PlannedRule {
  const key = `resources.${resource.toJSON()}.${name}`
  const planning = new Planning(model, anyCaller)
  const scope = planning.scope(resource)
  try {
    const node = plan(scope)
    const selection = { resource, alias: scope.alias, where: 'type' in node ? always : node }
    return {
      key,
      planning,
      plan: {
        kind: 'export',
        selection,
        order: [],
        cells: 'type' in node ? [{ kind: 'value', value: node }] : [],
      },
    }
  } catch (error) {
    throw error instanceof PgwhereError ? new SettingsError(key, error.message, error.hint) : error
  }
}
