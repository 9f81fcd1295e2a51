import type { Filter } from '../../model/filter.js'
import { scalarText } from '../../model/values.js'
import { GridField } from './field.js'
import { isUnfilled } from './logic.js'
import { untyped } from './filter-builders.js'
import { withSourcePointers } from './source-pointers.js'

/** Both ends are included, a missing one is open, and ends in the wrong order change places. */
export function closedRange(field: GridField, first: unknown, second: unknown): Filter {
  const ends = [first, second].map((end) => (isUnfilled(end) ? null : untyped(field, end)))
  const isReversed = position(field, first, '00:00') > position(field, second, '23:59:59.999')
  return field.is('between', isReversed ? ends.reverse() : ends)
}

/**
 * A number by which to order a range's two ends, or NaN if the order is unknown. A date without a time counts as
 * `timeOfDay`.
 */
function position(field: GridField, value: unknown, timeOfDay: string): number {
  const text = scalarText(value)
  if (!text) return NaN
  if (!field.isDated) return Number(text)
  const [, day, time = timeOfDay, offset = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(.+)?)?$/.exec(text) ?? []
  return day ? Date.parse(`${day}T${time}${offset}`) : NaN
}

/** Neither end is included. On a to-many path, one related row must lie between the two. */
export function openRange(field: GridField, low: unknown, high: unknown): Filter {
  const between = (cell: GridField): Filter => ({
    and: [cell.is('gt', untyped(field, low)), cell.is('lt', untyped(field, high))],
  })
  const split = field.description.many ? splitAtRelation(field) : undefined
  if (!split) return between(field)
  return withSourcePointers(
    { field: split.relation, operator: 'any', value: between(split.cell) },
    field.source,
  )
}

/** Splits a field at its last to-many relation: `year(pets.visits.at)` gives `pets.visits` and `year(at)`. */
function splitAtRelation(field: GridField): { relation: string; cell: GridField } | undefined {
  const { context, name, description, source } = field
  const opening = /^(?:\s*\w+\()*/.exec(name)?.[0] ?? ''
  if (/\b(all|none)\(/i.test(opening)) return undefined
  const path = name.slice(opening.length)
  const dots = [...path.matchAll(/"[^"]*"|\./g)].filter(([found]) => found === '.').map(({ index }) => index)
  const dot = dots.findLast((index) => {
    const prefix = context.findField(path.slice(0, index), source)?.description
    return prefix !== undefined && prefix.type === undefined && prefix.many
  })
  if (dot === undefined) return undefined
  const cell = new GridField(context, opening + path.slice(dot + 1), { ...description, many: false }, source)
  return { relation: path.slice(0, dot), cell }
}
