// Checks the rules in the settings (policies, computed fields and search fields) by planning each one as a read.
import { PgwhereError, SettingsError } from '../model/errors.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { ExportPlan } from './export.js'
import type { Expression, Predicate } from './ir/nodes.js'
import { always, isAlways } from './ir/predicates.js'
import { anyCaller, Planning, type Scope } from './planning.js'
import { planPolicy } from './policy/policy.js'
import { computedExpression } from './resolve/computed.js'
import { planRowSource } from './row-source.js'

interface PlannedRule {
  /** Where the rule stands in the settings. */
  readonly key: string
  readonly planning: Planning
  /** A read that uses the rule, for PostgreSQL to check. */
  readonly plan: ExportPlan
}

/** Plans every policy, computed field and search list, so that a mistake in one stops the start. */
export function planRules(model: Model): PlannedRule[] {
  // A function that returns a table's rows has that table's rules, which are checked there.
  return model.allResources
    .filter((resource) => !resource.rowsOf)
    .flatMap((resource) => {
      const rule = (name: string, plan: (scope: Scope) => Predicate | Expression): PlannedRule =>
        planRule(model, resource, name, plan)
      const computed = resource.allMembers
        .names()
        .flatMap((name) => resource.allMembers.find(name))
        .filter((member) => member.kind === 'computed')
        // A stored function is no setting, and a broken one fails only the requests that use it.
        .filter(({ definition }) => !('function' in definition))
      return [
        ...(resource.policies.some(({ owner }) => owner === resource || !resource.hidden)
          ? [rule('policy', planPolicy)]
          : []),
        ...computed.map((field) =>
          rule(`computed.${field.name}`, (scope) => computedExpression(scope, field)),
        ),
        ...(resource.searchFields
          ? [rule('searchFields', (scope) => planRowSource(scope, { search: 'a' }).where)]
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
  plan: (scope: Scope) => Predicate | Expression,
): PlannedRule {
  const key = `resources.${resource.toJSON()}.${name}`
  const planning = new Planning(model, anyCaller)
  const scope = planning.scope(resource)
  try {
    const node = plan(scope)
    const rowSource = { resource, alias: scope.alias, where: 'type' in node ? always : node }
    return {
      key,
      planning,
      plan: {
        kind: 'export',
        rowSource,
        order: [],
        cells: 'type' in node ? [{ kind: 'expression', expression: node }] : [],
      },
    }
  } catch (error) {
    throw error instanceof PgwhereError ? new SettingsError(key, error.message, error.hint) : error
  }
}
