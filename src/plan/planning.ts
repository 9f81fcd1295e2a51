// The state of planning one request, and the scope in which its fields are resolved.
import { PgwhereError, quoted } from '../model/errors.js'
import { limitExceeded } from '../model/limits.js'
import type { Model } from '../model/model.js'
import { NameIndex } from '../model/names.js'
import type { ComputedField, Link, Resource } from '../model/resource.js'
import type { BoundValue, ValuePointers } from '../model/statement.js'
import { findTimeZone } from '../model/time-zone.js'
import type { PgType } from '../model/types.js'
import type { Claims } from '../model/values.js'
import { Warnings } from '../model/warnings.js'
import type { SelectItem } from '../request/read.js'
import type { GroupingContext } from './aggregation/grouping.js'
import { joinsOf } from './ir/hops.js'
import type { Alias, Hop, Parameter } from './ir/nodes.js'
import type { InputStep } from './replanning.js'
import type { SharedRows } from './resolve/shared-rows.js'

/** Stands for the caller while the settings are checked, when no claim has a value yet. */
export const anyCaller: Claims = Object.freeze({})

const counted = {
  conditions: ['conditions', 'The number of conditions'],
  fields: ['conditions', 'The number of fields to sort by and to compute'],
  relations: ['relations', 'The number of relations in the request'],
} as const

type Spent = Record<keyof typeof counted, number>

export function nothingSpent(): Spent {
  return { conditions: 0, fields: 0, relations: 0 }
}

/** What the plans of one request share. */
export interface RequestState {
  /** When the request arrived, in milliseconds since 1970, so that all its statements agree on `now`. */
  readonly startedAt?: number | undefined
  /** How much of the limits the earlier queries of a batch have used. Planning adds to it. */
  readonly spent?: Spent | undefined
  /** Given where the answer can show them. */
  readonly warnings?: Warnings | undefined
}

/** Collects a request's bound values and table aliases while it is planned, and counts its use of the limits. */
export class Planning {
  readonly values: BoundValue[] & ValuePointers = []
  /** The resource behind each alias; undefined for a derived table. */
  readonly sources: (Resource | undefined)[] = []
  /** Read it through `now`. */
  readonly startedAt: number
  readonly warnings: Warnings
  /** Set for a write: a call that a read would turn into null, such as a division by zero, raises an error. */
  raisesOnNull = false
  /** Set while the sort that a cursor is tied to is planned. */
  inSort = false
  /** The time of an earlier page, which its cursor carries so that a sort by `now()` stays the same. */
  cursorTime: number | undefined
  /** Whether anything has asked for the time so far, and whether the request's own text has. */
  readonly clockReads = { any: false, own: false }
  /** The time zone as the request or the settings name it. */
  readonly sentZone: string
  /** Set when the plan may be cached. */
  inputSteps: InputStep[] | undefined
  readonly #zone: string
  readonly #claims: Claims | undefined
  #hasReadClaims = false
  readonly #spent: Spent

  constructor(
    readonly model: Model,
    claims: Claims | undefined,
    timeZone?: string,
    { startedAt = Date.now(), spent = nothingSpent(), warnings = new Warnings() }: RequestState = {},
  ) {
    this.#claims = claims
    this.startedAt = startedAt
    this.warnings = warnings
    this.#spent = spent
    this.sentZone = timeZone?.trim() ?? model.timeZone
    const zone = findTimeZone(this.sentZone)
    if (zone === undefined) {
      throw new PgwhereError('invalid_request', `There is no time zone ${quoted(timeZone ?? '')}.`, {
        pointer: '/timeZone',
        hint: 'Use an IANA name such as Europe/Oslo.',
      })
    }
    this.#zone = zone
  }

  get claims(): Claims | undefined {
    this.#hasReadClaims = true
    return this.#claims
  }

  /** Whether the plan so far would be the same for any caller, at any time. */
  get dependsOnRequestAlone(): boolean {
    return !this.#hasReadClaims && !this.clockReads.any && !this.reachesPolicy
  }

  /** Whether any resource that the request has reached so far has a policy. */
  get reachesPolicy(): boolean {
    return this.sources.some((source) => source !== undefined && source.policies.length > 0)
  }

  bind(type: PgType, text: string | null): Parameter {
    return { kind: 'parameter', index: this.values.push(text) - 1, type }
  }

  bindList(type: PgType, texts: readonly (string | null)[]): Parameter {
    return { kind: 'parameter', index: this.values.push(texts) - 1, type, list: true }
  }

  /** Records where in the request the values come from that have been bound since there were `start`. */
  traceValues(start: number, pointer: string): void {
    for (let index = start; index < this.values.length; index++)
      (this.values.pointers ??= [])[index] = pointer
  }

  alias(resource?: Resource): Alias {
    return this.sources.push(resource) - 1
  }

  /** A scope for a request's own fields, on a new use of a resource. */
  scope(resource: Resource): Scope {
    return {
      planning: this,
      resource,
      alias: this.alias(resource),
      zone: this.#zone,
      depth: 0,
      expanding: [],
      context: undefined,
    }
  }

  spend(budget: keyof typeof counted, amount: number, pointer: string): void {
    const [limit, what] = counted[budget]
    this.#spent[budget] += amount
    if (this.#spent[budget] > this.model.limits[limit])
      throw limitExceeded(this.model.limits, limit, what, pointer)
  }
}

/** The row that fields start from. */
export interface Scope {
  readonly planning: Planning
  readonly resource: Resource
  readonly alias: Alias
  readonly zone: string
  readonly depth: number
  /** The policies and computed fields being planned. Within them hidden things and claims can be read. */
  readonly expanding: readonly (Resource | ComputedField)[]
  /** It holds for this row only, and so is dropped on the way to another row or into a rule from the settings. */
  readonly context: FieldContext | undefined
}

/** What a field may name besides the resource's members, and how its paths are read. */
export interface FieldContext {
  /** The row that `outer(…)` reads: the one from which the path to this row starts. */
  readonly outer?: Scope | undefined
  /** The selected items that have an `as` name. */
  readonly named?: NameIndex<SelectItem & { readonly pointer: string }> | undefined
  /** Set where an expression is worked out once for each group. */
  readonly grouping?: GroupingContext | undefined
  /** Set within a comparison or an aggregate, whose paths share their rows. */
  readonly shared?: SharedRows | undefined
  /** The row is one of `ancestors` or `descendants`, and so has a depth. */
  readonly inTree?: boolean | undefined
}

export function withContext(scope: Scope, context: FieldContext): Scope {
  return { ...scope, context: { ...scope.context, ...context } }
}

/** The scope in which a filter and a sort may use the `as` names of a selection. */
export function withNames(scope: Scope, items: readonly SelectItem[] | undefined, pointer: string): Scope {
  if (!items?.some((item) => item.as !== undefined)) return scope
  const entries = items.flatMap((item, index) =>
    item.as === undefined ? [] : [[item.as, { ...item, pointer: `${pointer}/${index}` }] as const],
  )
  return withContext(scope, { named: new NameIndex(entries) })
}

/** The scope of the row that a link leads to, as `alias`. */
export function scopeAt(start: Scope, link: Link, alias: Alias): Scope {
  return { ...start, resource: link.target, alias, context: link.recursive && { inTree: true } }
}

/** The scope of the last row that some hops reach. */
export function scopeAfter(start: Scope, hops: readonly Hop[]): Scope {
  const last = joinsOf(hops).at(-1)
  return last ? scopeAt(start, last.link, last.alias) : start
}

/** Whether the scope is inside a rule from the settings, and not in the request's own text. */
export function isTrusted(scope: Scope): boolean {
  return scope.expanding.length > 0
}

/** The moment that relative times count from, in milliseconds since 1970. It is fixed for a request. */
export function now(scope: Scope): number {
  const { planning } = scope
  planning.clockReads.any = true
  // A cursor can be forged, and so must not move the time of a rule from the settings.
  if (isTrusted(scope)) return planning.startedAt
  planning.clockReads.own = true
  return planning.cursorTime ?? planning.startedAt
}

/** Counts a request's use of a limit. What the settings add is free. */
export function spend(scope: Scope, budget: keyof typeof counted, amount: number, pointer: string): void {
  if (!isTrusted(scope)) scope.planning.spend(budget, amount, pointer)
}

/** The scope one level of nesting further in. It refuses a request that nests past the limit. */
export function deeper(scope: Scope, pointer: string): Scope {
  if (isTrusted(scope)) return scope
  const { limits } = scope.planning.model
  if (scope.depth >= limits.depth) throw limitExceeded(limits, 'depth', 'The nesting', pointer)
  const { planning, resource, alias, zone, depth, expanding, context } = scope
  return { planning, resource, alias, zone, depth: depth + 1, expanding, context }
}
