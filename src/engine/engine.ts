import type { Database, RunOptions } from '../database/database.js'
import type { Model } from '../model/model.js'
import type { Claims } from '../model/values.js'
import type { RequestState } from '../plan/planning.js'
import type { PlanCache } from './plan-cache.js'
import type { ShapeCache } from './shape-cache.js'

/** What one request works with. A catalog reload makes a new engine, so a request never sees two models. */
export interface Engine {
  readonly model: Model
  readonly database: Database
  readonly shapes: ShapeCache
  readonly plans: PlanCache
}

/** Who is asking, and how their statements run. */
export interface RequestContext extends RunOptions, RequestState {
  readonly claims?: Claims | undefined
}
