// Steps from a JSON value to its items. Only a row tells which keys of a path hold lists, so the SQL asks at each key.
import { limitExceeded } from '../../model/limits.js'
import { types } from '../../model/types.js'
import type { Operation } from '../../model/types/operation.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression, Hop } from '../ir/nodes.js'
import type { Planning } from '../planning.js'

/** The step to the items, and the item at its end. */
export interface Items {
  readonly hop: Hop
  readonly item: Expression
}

/** What a value that is no list gives: nothing, itself unless it is null, or itself. */
type Otherwise = 'nothing' | 'value' | 'value or null'

/**
 * The items of a JSON list. A path that passes through a list goes on from each item, as `items.sku` does.
 * An item that lacks the rest of the path gives null.
 */
export function jsonItems(
  planning: Planning,
  json: Expression,
  otherwise: Otherwise,
  pointer: string,
): Items {
  const [start, steps] = splitPath(planning, json, pointer)
  return itemsOf(planning, follow(planning, start, steps), otherwise)
}

/** Like `jsonItems`, but a list at the end of the path stays whole. Undefined if the path can pass through none. */
export function jsonValues(planning: Planning, json: Expression, pointer: string): Items | undefined {
  const [start, steps] = splitPath(planning, json, pointer)
  const last = steps.pop()
  if (!last) return undefined
  const { hop, item } = itemsOf(planning, follow(planning, start, steps), 'value or null')
  return {
    hop,
    item: { kind: 'json', of: item, path: planning.bindList(types.text, last), type: types.jsonb },
  }
}

export function itemsOf(planning: Planning, json: Expression, otherwise: Otherwise): Items {
  const type = types.jsonb.with({ name: '_jsonb', element: types.jsonb })
  const of: Expression = { kind: 'operation', operation: asArray(otherwise), args: [normalJson(json)], type }
  const alias = planning.alias()
  return {
    hop: { kind: 'unnest', of, alias, many: true },
    item: { kind: 'derived', alias, position: 0, type: types.jsonb },
  }
}

/** Whether PostgreSQL reads a key of a JSON path as a position in a list. */
export function isJsonPosition(key: string): boolean {
  return /^\s*[+-]?\d+$/.test(key)
}

/** Each step is a key with the positions that follow it. Any positions before the first key belong to the start. */
function splitPath(planning: Planning, json: Expression, pointer: string): [Expression, string[][]] {
  if (json.kind === 'related') {
    const [of, steps] = splitPath(planning, json.of, pointer)
    return [normalJson({ ...json, of }), steps]
  }
  if (json.kind !== 'json') return [normalJson(json), []]
  if (!json.path) return splitPath(planning, json.of, pointer)
  const keys = planning.values[json.path.index] as readonly string[]
  const { limits } = planning.model
  if (keys.length > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting', pointer)
  const groups: string[][] = [[]]
  for (const key of keys) {
    if (isJsonPosition(key)) groups.at(-1)?.push(key)
    else groups.push([key])
  }
  const [positions = [], ...steps] = groups
  return [
    { ...json, path: positions.length > 0 ? planning.bindList(types.text, positions) : undefined },
    steps,
  ]
}

function follow(planning: Planning, start: Expression, steps: readonly string[][]): Expression {
  return steps.reduce<Expression>(
    (of, keys) => ({
      kind: 'operation',
      operation: stepFromEach,
      args: [of, planning.bindList(types.text, keys)],
      type: types.jsonb,
    }),
    start,
  )
}

/** From a list it gives one flat list. `offset 0` keeps PostgreSQL from copying the value's SQL to each of its uses. */
const stepFromEach: Operation = {
  name: 'step from each item',
  sql: (sql, _, json, keys) => sql`(select case when jsonb_typeof(j.v) = 'array' then (
      select coalesce(jsonb_agg(i.v order by e.n, i.n), '[]') from jsonb_array_elements(j.v) with ordinality e (v, n),
        jsonb_array_elements(case when jsonb_typeof(e.v #> j.k) = 'array' then e.v #> j.k
          else jsonb_build_array(e.v #> j.k) end) with ordinality i (v, n))
    else j.v #> j.k end from (select ${json} v, ${keys} k offset 0) j)`,
  leakproof: true,
}

function asArray(otherwise: Otherwise): Operation {
  const single = { nothing: 'false', value: 'j.v is not null', 'value or null': 'true' }[otherwise]
  return {
    name: `items or ${otherwise}`,
    sql: (
      sql,
      _,
      json,
    ) => sql`(select case when jsonb_typeof(j.v) = 'array' then array(select jsonb_array_elements(j.v))
      when ${single} then array[j.v] end from (select ${json} v offset 0) j)`,
    leakproof: true,
  }
}
