// Builders for the filters that several grids share. Each grid's table of operators is made from these.

import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { mapItems, once } from '../../model/slices.js'
import { BareText, isList, scalarText } from '../../model/values.js'
import type { Folding, GridField } from './field.js'
import { anyOf, matchNone, not } from './logic.js'

/** Builds the filter that one of a grid's operators stands for. */
export type FilterBuilder = (field: GridField, value: unknown) => Filter

export const ignoringCase: Folding = { caseSensitive: false }
export const ignoringCaseAndAccents: Folding = { caseSensitive: false, accentSensitive: false }

export function negate(build: FilterBuilder): FilterBuilder {
  return (field, value) => not(build(field, value))
}

export function textOf(field: GridField, value: unknown): string {
  const text = scalarText(value)
  if (text === undefined) throw field.wrongValue('text or a number')
  return text
}

export function listOf(field: GridField, value: unknown): readonly unknown[] {
  const values = isList(value) ? value : [value]
  field.context.countValues(values.length, field.valuePointer)
  return values
}

/** Null, `''` or an empty list. */
export function empty(field: GridField): Filter {
  return field.description.many ? not(field.is('isNotEmpty')) : field.is('isEmpty')
}

/** Empty, or only white space. */
export function blank(field: GridField): Filter {
  return empty(field.category === 'text' ? field.wrappedIn('trim') : field)
}

/** `contains`, `startsWith` or `endsWith`, on the text form of any type. */
export function textMatch(operator: Operator, folding?: Folding): FilterBuilder {
  return (field, value) => field.is(operator, textOf(field, value), folding)
}

/** Grids without typed inputs send numbers as text, which a JSON path would compare as text. */
export function untyped(field: GridField, value: unknown): unknown {
  return field.category === 'json' && typeof value === 'string' ? new BareText(value) : value
}

/** A comparison with what a user typed freely: text that the column cannot hold matches nothing. */
export function typedComparison(operator: Operator): FilterBuilder {
  return (field, value) =>
    field.fits(textOf(field, value)) ? field.is(operator, untyped(field, value)) : matchNone
}

/** The cell, or an element of an array cell, is a listed value. Values that the column cannot hold match nothing. */
export function oneOf(field: GridField, listed: unknown, folding: Folding = {}): Filter {
  if (field.category === 'array')
    return oneOf(field.wrappedIn('any', field.description.type?.element), listed, folding)
  const values = listOf(field, listed)
  const texts = once(() => values.filter((value) => value !== null).map((value) => textOf(field, value)))
  const wanted = [...candidateValues(field, texts, folding), ...(values.includes(null) ? [null] : [])]
  if (wanted.length === 0) return matchNone
  return wanted.length === 1 ? field.is('eq', wanted[0], folding) : field.is('in', wanted, folding)
}

/** The values of the field that the texts may stand for. In JSON, "1" may be text or a number. */
function candidateValues(field: GridField, texts: string[], folding: Folding): unknown[] {
  if (field.category === 'json') {
    const literals = texts.filter((text) => /^(true|false|-?[\d.]+)$/.test(text))
    return [...texts, ...literals.map((text) => new BareText(text))]
  }
  if (field.category !== 'enum') return field.fitting(texts)
  const wanted = new Set(mapItems(texts, (text) => fold(text, folding)))
  return field.description.type?.labels?.filter((label) => wanted.has(fold(label, folding))) ?? []
}

function fold(text: string, { caseSensitive, accentSensitive }: Folding): string {
  const plain = accentSensitive === false ? text.normalize('NFD').replace(/[\u0300-\u036f]/g, '') : text
  return caseSensitive === false ? plain.toLowerCase() : plain
}

/**
 * Matches if any of the fields contains the text. Numeric fields are skipped when the text cannot be part of a number.
 */
export function someContains(fields: readonly GridField[], text: string, folding?: Folding): Filter {
  const mayBeNumber = /^[-\d.]*$/.test(text)
  const candidates = fields.filter(({ category }) => category !== 'number' || mayBeNumber)
  const [first] = fields
  // Count a search that builds no condition too, or a request could hold any number of them.
  if (first && candidates.length === 0) first.context.countCondition(first.valuePointer)
  return anyOf(candidates.map((field) => field.is('contains', text, folding)))
}
