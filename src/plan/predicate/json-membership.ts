import { ListBuilder } from '../../model/array-literal.js'
import { coerceValue, objectInText } from '../../model/coerce/value.js'
import { Joiner } from '../../model/long-text.js'
import { fold } from '../../model/slices.js'
import { types } from '../../model/types.js'
import { BareText, isRecord } from '../../model/values.js'
import type { Expression, Parameter, Predicate } from '../ir/nodes.js'
import type { Planning } from '../planning.js'
import { isJsonPosition } from '../resolve/json-items.js'
import type { Criterion } from './criterion.js'

/** Past this many items, an index is not worth a second copy of them. */
const maxIndexedItems = 64

/** Whether a JSON list holds some, or every one, of the items. With `has`, an object may hold a fragment too. */
export function planJsonItems(
  criterion: Criterion,
  of: Expression,
  items: readonly unknown[],
  every: boolean,
  pointerOf: (index: number) => string,
): Predicate {
  const { planning } = criterion.scope
  const textOf = (item: unknown, index: number): string =>
    coerceValue(types.jsonb, item, criterion, pointerOf(index))?.text ?? 'null'
  const lists = every
    ? [
        fold(
          items,
          () => new Joiner(),
          (texts, item, index) => texts.add(textOf(item, index)),
          (texts) => `[${texts.text()}]`,
        ),
      ]
    : fold(
        items,
        () => new ListBuilder(),
        (texts, item, index) => texts.add(`[${textOf(item, index)}]`),
        (texts) => texts.list(),
      )
  const wanted = every ? planning.bind(types.jsonb, lists[0] ?? null) : planning.bindList(types.jsonb, lists)
  const fragments = fragmentsOf(criterion.value, lists)
  return {
    kind: 'contains',
    negated: false,
    of,
    items: wanted,
    every,
    fragments: fragments.length > 0 ? planning.bindList(types.jsonb, fragments) : undefined,
    documents:
      lists.length > maxIndexedItems ? undefined : documentsFor(planning, of, [...lists, ...fragments]),
  }
}

/** What else the cell may contain when the value is one object. A URL's text may spell one. */
function fragmentsOf(value: unknown, lists: readonly string[]): string[] {
  if (isRecord(value)) return lists.map((list) => list.slice(1, -1))
  return value instanceof BareText && objectInText(value) ? [value.text, `[${value.text}]`] : []
}

/** A GIN index on a column serves only a test of the whole document, so the values are nested under the path's keys. */
function documentsFor(planning: Planning, of: Expression, values: readonly string[]): Parameter | undefined {
  if (of.kind !== 'json' || !of.path || of.of.kind !== 'column' || of.of.type.name !== 'jsonb')
    return undefined
  const { alias, column } = of.of
  const indexes = planning.sources[alias]?.indexes ?? []
  if (!indexes.some(({ method, columns }) => method === 'gin' && columns.includes(column))) return undefined
  const keys = planning.values[of.path.index] as readonly string[]
  // Such a key may be a position.
  if (keys.length > planning.model.limits.depth || keys.some(isJsonPosition)) return undefined
  const opening = keys.map((key) => `{${JSON.stringify(key)}:`).join('')
  return planning.bindList(
    types.jsonb,
    values.map((value) => opening + value + '}'.repeat(keys.length)),
  )
}
