import type { Settings } from '../config/settings.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { hasEmptyPolicy } from '../plan/check-rules.js'

/**
 * Warns of resources that every caller may read in full. If nothing at all is restricted, that is taken as intended.
 */
export function unguardedWarnings(model: Model, { databaseRole }: Settings, maxNames = Infinity): string[] {
  const { withoutPolicy, bypassingViews, openToOwnRole } = model.unguarded
  const served = model.resources
  const nothingIsGuarded =
    withoutPolicy.length === served.length &&
    model.allResources.every(({ policies }) => policies.length === 0)
  if (nothingIsGuarded) return []
  const groups: [string, readonly Resource[]][] = [
    ['Served without a policy', withoutPolicy],
    [
      'Served under an empty policy, which passes every row',
      served.filter((one) => hasEmptyPolicy(model, one)),
    ],
    ['Views that bypass row-level security', bypassingViews],
    // With `databaseRole`, requests do not run as the role that connects.
    ['Row-level security does not apply to this database role in', databaseRole ? [] : openToOwnRole],
  ]
  return groups
    .filter(([, resources]) => resources.length > 0)
    .map(([title, resources]) => `${title}: ${listed(resources, maxNames)}.`)
}

function listed(resources: readonly Resource[], maxNames: number): string {
  const names = resources
    .slice(0, maxNames)
    .map(({ name }) => name)
    .join(', ')
  const more = resources.length - maxNames
  return more > 0 ? `${names} and ${more} more, which "pgwhere check" lists` : names
}
