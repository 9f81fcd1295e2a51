import { z } from 'zod'
import type { Filter } from '../../model/filter.js'
import { word } from '../../request/parts.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { type Draft, isUnfilled, joined, nothing } from '../common/logic.js'
import {
  empty,
  listOf,
  type Meaning,
  oneOf,
  opposite,
  textMatch,
  typedComparison,
} from '../common/meanings.js'
import { blankable, gridObject, operatorTable, text } from '../common/parts.js'
import { closedRange } from '../common/ranges.js'
import { pathOfData } from './columns.js'

/** A group, or one criterion. A form spells a criterion's missing parts as "undefined". */
const node = gridObject({
  logic: blankable(word(['and', 'or'])),
  criteria: z.array(z.unknown()).optional(),
  condition: text.optional(),
  origData: text.optional(),
  data: text.optional(),
  value: z.array(text.nullable()).optional(),
  value1: text.optional(),
  value2: text.optional(),
})

interface Condition {
  /** How many values it needs to be complete. */
  readonly inputs: number
  readonly meaning: (field: GridField, values: readonly unknown[]) => Filter
}

const ofOne = (meaning: Meaning): Condition => ({
  inputs: 1,
  meaning: (field, [value]) => meaning(field, value),
})

function negated({ inputs, meaning }: Condition): Condition {
  return { inputs, meaning: (field, values) => ({ not: meaning(field, values) }) }
}

/** The extension compares with the table's search text, which has lost its accents. */
const ignoringAccents = { accentSensitive: false }

/** An array equals the listed values in any order. */
const equals: Condition = {
  inputs: 1,
  meaning(field, values) {
    if (field.family !== 'array') return oneOf(field, [values[0]], ignoringAccents)
    return { and: [field.is('hasAll', listOf(field, values)), field.within('all').is('in', values)] }
  },
}

const contains: Meaning = (field, value) =>
  field.family === 'array' ? oneOf(field, value) : textMatch('contains', ignoringAccents)(field, value)

const between: Condition = {
  inputs: 2,
  meaning: (field, [first, second]) =>
    field.fits(first) && field.fits(second) ? closedRange(field, first, second) : nothing,
}

const negatable: Readonly<Record<string, Condition>> = {
  '=': equals,
  between,
  null: { inputs: 0, meaning: empty },
  starts: ofOne(textMatch('startsWith', ignoringAccents)),
  contains: ofOne(contains),
  ends: ofOne(textMatch('endsWith', ignoringAccents)),
}

const findCondition = operatorTable<Condition>({
  ...negatable,
  ...Object.fromEntries(
    Object.entries(negatable).map(([name, condition]) => [`!${name}`, negated(condition)]),
  ),
  '<': ofOne(typedComparison('lt')),
  '<=': ofOne(typedComparison('lte')),
  '>': ofOne(typedComparison('gt')),
  '>=': ofOne(typedComparison('gte')),
  without: ofOne(opposite(contains)),
})

const isChosen = (name: string | undefined): name is string => !!name && name !== 'undefined'

export function searchBuilder(
  sent: unknown,
  context: GridContext,
  pointer = '/searchBuilder',
  depth = 1,
): Draft {
  // Before the extension has started, it sends false.
  if (isUnfilled(sent) || sent === false || sent === 'false') return undefined
  const { logic = 'and', criteria, condition, ...criterion } = context.read(node, sent, pointer, depth)
  if (criteria) {
    const translate = (inner: unknown, at: string): Draft => searchBuilder(inner, context, at, depth + 1)
    return joined(logic, context.each(criteria, `${pointer}/criteria`, translate))
  }
  const dataKey = criterion.origData === undefined ? 'data' : 'origData'
  const data = criterion[dataKey]
  if (!isChosen(condition) || !isChosen(data)) return undefined
  const source = {
    field: `${pointer}/${dataKey}`,
    operator: `${pointer}/condition`,
    value: `${pointer}/value`,
  }
  const field = context.field(pathOfData(data), source)
  const { inputs, meaning } = findCondition(condition, source.operator)
  const sentValues =
    criterion.value ?? [criterion.value1, criterion.value2].filter((value) => value !== 'undefined')
  const values = sentValues.filter((value) => !isUnfilled(value))
  return values.length < inputs ? undefined : meaning(field, values)
}
