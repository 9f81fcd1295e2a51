import { z } from 'zod'
import { joinFilters } from '../../language/join-filters.js'
import type { Filter } from '../../model/filter.js'
import { word } from '../../request/schema-helpers.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import {
  empty,
  type FilterBuilder,
  listOf,
  negate,
  oneOf,
  textMatch,
  typedComparison,
} from '../common/filter-builders.js'
import { isUnfilled, matchNone, type OptionalFilter } from '../common/logic.js'
import { blankable, gridObject, operatorTable, text } from '../common/parsing.js'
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
  readonly build: (field: GridField, values: readonly unknown[]) => Filter
}

const ofOne = (build: FilterBuilder): Condition => ({
  inputs: 1,
  build: (field, [value]) => build(field, value),
})

function negated({ inputs, build }: Condition): Condition {
  return { inputs, build: (field, values) => ({ not: build(field, values) }) }
}

/** The extension compares with the table's search text, which has lost its accents. */
const ignoringAccents = { accentSensitive: false }

/** An array equals the listed values in any order. */
const equals: Condition = {
  inputs: 1,
  build(field, values) {
    if (field.category !== 'array') return oneOf(field, [values[0]], ignoringAccents)
    return { and: [field.is('hasAll', listOf(field, values)), field.wrappedIn('all').is('in', values)] }
  },
}

const contains: FilterBuilder = (field, value) =>
  field.category === 'array' ? oneOf(field, value) : textMatch('contains', ignoringAccents)(field, value)

const between: Condition = {
  inputs: 2,
  build: (field, [first, second]) =>
    field.fits(first) && field.fits(second) ? closedRange(field, first, second) : matchNone,
}

const negatable: Readonly<Record<string, Condition>> = {
  '=': equals,
  between,
  null: { inputs: 0, build: empty },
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
  without: ofOne(negate(contains)),
})

const isChosen = (name: string | undefined): name is string => !!name && name !== 'undefined'

export function searchBuilder(
  sent: unknown,
  context: GridContext,
  pointer = '/searchBuilder',
  depth = 1,
): OptionalFilter {
  // Before the extension has started, it sends false.
  if (isUnfilled(sent) || sent === false || sent === 'false') return undefined
  const { logic = 'and', criteria, condition, ...criterion } = context.parseNode(node, sent, pointer, depth)
  if (criteria) {
    const translate = (inner: unknown, at: string): OptionalFilter =>
      searchBuilder(inner, context, at, depth + 1)
    return joinFilters(logic, context.each(criteria, `${pointer}/criteria`, translate))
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
  const { inputs, build } = findCondition(condition, source.operator)
  const sentValues =
    criterion.value ?? [criterion.value1, criterion.value2].filter((value) => value !== 'undefined')
  const values = sentValues.filter((value) => !isUnfilled(value))
  return values.length < inputs ? undefined : build(field, values)
}
