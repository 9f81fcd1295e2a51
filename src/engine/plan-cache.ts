// The cache ahead of the planner: a request that differs from an earlier one only in its values reuses that plan.
import { LRUCache } from 'lru-cache'
import { once, unsliced } from '../model/slices.js'
import type { Scope } from '../plan/planning.js'
import { type InputStep, Replanning } from '../plan/replanning.js'
import type { RequestContext } from './engine.js'
import { templateOf } from './request-template.js'
import type { Shape, ShapeCache } from './shape-cache.js'

/** A plan takes many times the memory of its JSON, and an evicted one stays in the heap until a full collection. */
const maxPlans = 100
const maxCharacters = 500_000

/** One read, as the cache needs to know it. */
export interface Plannable<Result> {
  /** All that the plan depends on. Of the inputs within it, the values are ignored. Undefined bypasses the cache. */
  readonly request: unknown
  /** What `plan` passes to `planInput`, in that order. */
  readonly inputs: readonly object[]
  readonly start: () => Scope
  readonly plan: (scope: Scope) => Result
}

export interface Planned<Result> {
  readonly result: Result
  /** Its planning holds this request's values. */
  readonly scope: Scope
  readonly shape: Shape
}

interface Entry {
  readonly result: unknown
  readonly scope: Scope
  readonly shapeKey: string
  readonly replanning: Replanning
}

export class PlanCache {
  hits = 0
  readonly #entries = new LRUCache<string, Entry>({
    max: maxPlans,
    maxSize: maxCharacters,
    sizeCalculation: ({ shapeKey }, template) => shapeKey.length + template.length,
  })

  constructor(private readonly shapes: ShapeCache) {}

  plan<Result extends { readonly plan: object }>(
    { request, inputs, start, plan }: Plannable<Result>,
    context: RequestContext,
  ): Planned<Result> {
    // The queries of a batch share their limits, which only the planner counts.
    const template = request === undefined || context.spent ? undefined : templateOf(request, inputs)
    // Planning that is run again after a pause must take the same course, though the cache may have changed.
    const reused = template && once(() => unsliced(() => this.#reuse<Result>(template, inputs, context)))
    if (reused) return reused

    const warned = context.warnings?.additions
    const scope = start()
    const { planning } = scope
    const steps: InputStep[] = []
    if (template) planning.inputSteps = steps
    const result = plan(scope)
    const shapeKey = JSON.stringify(result.plan)
    const isReusable = planning.warnings.additions === (warned ?? 0) && planning.dependsOnRequestAlone
    // A plan is kept from its shape's second use, so that one-off requests do not fill the heap with garbage.
    if (template && isReusable && this.shapes.has(shapeKey)) {
      const inputSteps = steps.filter(({ input }) => inputs.includes(input))
      if (inputSteps.length === inputs.length && inputSteps.every(({ input }, at) => input === inputs[at]))
        this.#entries.set(template, {
          result,
          scope,
          shapeKey,
          replanning: new Replanning(planning, inputSteps),
        })
    }
    return { result, scope, shape: this.shapes.byKey(shapeKey) }
  }

  #reuse<Result>(
    template: string,
    inputs: readonly object[],
    context: RequestContext,
  ): Planned<Result> | undefined {
    const entry = this.#entries.get(template)
    const planning = entry?.replanning.with(inputs, context)
    if (!entry || !planning) return undefined
    this.hits++
    const { result, scope, shapeKey } = entry
    return { result: result as Result, scope: { ...scope, planning }, shape: this.shapes.byKey(shapeKey) }
  }
}
