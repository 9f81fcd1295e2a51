// Gives the grid translators what they need to know of a resource, as they cannot import the planner.
import { LRUCache } from 'lru-cache'
import type { GridEnvironment } from '../grids/common/context.js'
import type { CommonRequest } from '../grids/input.js'
import { coerceValue } from '../model/coerce/value.js'
import { PgwhereError } from '../model/errors.js'
import { findResource, type Model } from '../model/model.js'
import { Planning } from '../plan/planning.js'
import { describeField } from '../plan/resolve/describe-field.js'

/** Canadian English writes a date as `YYYY-MM-DD`. */
const dateFormats = new LRUCache<string, Intl.DateTimeFormat>({
  max: 100,
  memoMethod: (timeZone) => new Intl.DateTimeFormat('en-CA', { timeZone }),
})

export function gridEnvironment(model: Model, resourceName: string, scope: CommonRequest): GridEnvironment {
  const resource = findResource(model, resourceName)
  const { zone } = new Planning(model, undefined, scope.timeZone).scope(resource)
  return {
    describe: (field) => describeField(model, resourceName, field),
    fits(type, value) {
      try {
        return coerceValue(type, value, { zone, lenient: true }, '') !== null
      } catch (error) {
        if (error instanceof PgwhereError) return false
        throw error
      }
    },
    columns: new Set(resource.columns.map(({ name }) => name)),
    searchFields: scope.searchFields ?? resource.searchFields,
    foldsAccents: model.unicode,
    limits: model.limits,
    today: () => dateFormats.memo(zone).format(Date.now()),
  }
}
