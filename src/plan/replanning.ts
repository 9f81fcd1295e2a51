// Gives a finished plan the values of another request, by planning again only the conditions that take them.
import { PgwhereError } from '../model/errors.js'
import type { Predicate } from './ir/nodes.js'
import { Planning, type RequestState, type Scope } from './planning.js'

/** The planning of one input: a condition with its value, or a row's key. */
export interface InputStep {
  readonly input: object
  readonly scope: Scope
  readonly plan: (scope: Scope, input: object) => Predicate
  readonly predicate: Predicate
  /** It bound the values from `start` up to, and without, `end`. */
  readonly start: number
  readonly end: number
}

/**
 * Plans an input, and records the step if the plan may be cached. The rest of the planner may depend on the predicate
 * that this gives, but neither on the input's value nor on what was bound for it. The security barrier does look at
 * bound values, so a plan that reaches a policy is never cached.
 */
export function planInput<Input extends object>(
  scope: Scope,
  input: Input,
  plan: (scope: Scope, input: Input) => Predicate,
): Predicate {
  const { values, inputSteps } = scope.planning
  const start = values.length
  const predicate = plan(scope, input)
  inputSteps?.push({ input, scope, plan: plan as InputStep['plan'], predicate, start, end: values.length })
  return predicate
}

/** A finished planning that can be repeated for other inputs. */
export class Replanning {
  readonly #predicates: readonly string[]

  constructor(
    private readonly first: Planning,
    private readonly steps: readonly InputStep[],
  ) {
    this.#predicates = steps.map(({ predicate }) => JSON.stringify(predicate))
  }

  /**
   * The planning that holds the values for these inputs. Undefined if one of them needs another plan, as 30.5 does
   * where 30 stood, or is refused, which is left to the planner to word.
   */
  with(inputs: readonly object[], state: RequestState): Planning | undefined {
    const { first, steps } = this
    const planning = new Planning(first.model, undefined, first.sentZone, state)
    const { values } = planning
    const copyValues = (end: number): void => {
      while (values.length < end) values.push(first.values[values.length] ?? null)
    }
    planning.sources.push(...first.sources)
    values.pointers = first.values.pointers?.slice()
    try {
      for (const [at, { scope, plan, start, end }] of steps.entries()) {
        copyValues(start)
        const predicate = plan({ ...scope, planning }, inputs[at] as object)
        if (values.length !== end || JSON.stringify(predicate) !== this.#predicates[at]) return undefined
      }
    } catch (error) {
      if (error instanceof PgwhereError) return undefined
      throw error
    }
    copyValues(first.values.length)
    return planning
  }
}
