import { types } from '../model/types.js'
import { isList, jsonText, scalarText } from '../model/values.js'
import { blank, blankIfNegated, isBlankText } from './blank.js'
import type { Criterion } from './claims.js'
import { comparisonFolding } from './folding.js'
import { always, and, compare, isNull, never, not } from './logic.js'
import type { Comparator, Predicate, Value } from './nodes.js'
import { invalidValue, readValue } from './read-value.js'
import type { Reading } from './reading.js'
import { jsonScalar, normalJson } from './values.js'

export const comparators = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const

export type Comparison = keyof typeof comparators

/** A request's value, with the form of the cell that it is compared with. */
export interface Operand {
  readonly of: Value
  readonly reading: Reading | null
}

/** A column's type reads the value, but against JSON the value's type reads the cell. */
export function readOperand(criterion: Criterion, cell: Value, sent: unknown, pointer: string): Operand {
  const of = cell.type.kind === 'json' ? jsonCell(cell, sent) : cell
  return { of, reading: readValue(of.type, sent, criterion, pointer) }
}

function jsonCell(cell: Value, sent: unknown): Value {
  if (scalarText(sent) === undefined) return normalJson(cell)
  const literal = jsonText(sent)
  if (literal.startsWith('"')) return jsonScalar(cell, types.text)
  return jsonScalar(cell, literal === 'true' || literal === 'false' ? types.boolean : types.numeric)
}

export function planComparison(
  criterion: Criterion,
  cell: Value,
  comparison: Comparison,
  sent: unknown,
  pointer: string,
): Predicate {
  const operand = readOperand(criterion, cell, sent, pointer)
  if (operand.reading) {
    const test = compareReading(criterion, operand.of, comparison, operand.reading)
    // Blank text sorts before all other text.
    if (comparison === 'eq' || !isBlankText(sent)) return test
    return comparison === 'gte' || comparison === 'gt' ? blank(test) : blankIfNegated(test)
  }
  if (comparison === 'eq') return isNull(operand.of)
  throw invalidValue(
    `"${criterion.operator}" cannot compare with null.`,
    pointer,
    'To find missing values, use isNull.',
  )
}

export function planBetween(criterion: Criterion, cell: Value): Predicate {
  const [ends, pointer] = [criterion.value, `${criterion.pointer}/value`]
  if (!isList(ends) || ends.length !== 2) {
    throw invalidValue(
      `"${criterion.operator}" needs a list of two values.`,
      pointer,
      'Write [low, high], with null for an open end.',
    )
  }
  const bounds = (['gte', 'lte'] as const).map((comparison, index) => {
    const { of, reading } = readOperand(criterion, cell, ends[index], `${pointer}/${index}`)
    return reading ? compareReading(criterion, of, comparison, reading) : always
  })
  // With both ends open a null cell still fails.
  if (bounds.every((bound) => bound === always)) return blank(not(isNull(normalJson(cell))))
  // Text reads a blank end as a value, but neither such a range nor its opposite was chosen by anyone.
  return ends.every((end) => end === null || isBlankText(end))
    ? blankIfNegated(blank(and(bounds)))
    : and(bounds)
}

function compareReading(
  criterion: Criterion,
  of: Value,
  comparison: Comparison,
  reading: Reading,
): Predicate {
  const against = (comparator: Comparator, text: string): Predicate =>
    compare(
      of,
      comparator,
      criterion.scope.planning.bind(of.type, text),
      comparisonFolding(criterion, of.type, [text]),
    )
  const less = comparison === 'lt' || comparison === 'lte'
  switch (reading.kind) {
    case 'exact':
      return against(comparators[comparison], reading.text)
    case 'above':
      return comparison === 'eq' ? never : against(less ? '<=' : '>', reading.text)
    case 'below':
      return comparison === 'eq' ? never : against(less ? '<' : '>=', reading.text)
    case 'day':
      if (comparison === 'eq') return and([against('>=', reading.text), against('<', reading.end)])
      return against(
        less ? '<' : '>=',
        comparison === 'lt' || comparison === 'gte' ? reading.text : reading.end,
      )
  }
}
