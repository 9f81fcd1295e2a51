// Translates AG Grid's `filterModel`, both column filters and the advanced filter, to a filter.

import { z } from 'zod'
import { joinFilters } from '../../language/join-filters.js'
import { PgwhereError, pointerTo } from '../../model/errors.js'
import { word } from '../../request/schema-helpers.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { allOf, isUnfilled, type OptionalFilter } from '../common/logic.js'
import { gridObject, operatorTable, text } from '../common/parsing.js'
import { fieldOfColumn } from './columns.js'
import { dateOperator, numberOperator, setOperator, textOperator } from './operators.js'
import type { AgGridRequest } from './request.js'

const anything = z.unknown().optional()

/** Column filters and advanced filters share their keys, so one shape serves every level of both. */
const modelSchema = gridObject({
  filterType: z.string().optional(),
  colId: text.optional(),
  type: text.optional(),
  filter: anything,
  filterTo: anything,
  dateFrom: anything,
  dateTo: anything,
  values: anything,
  operator: word(['and', 'or']).optional(),
  conditions: z.array(z.unknown()).optional(),
  condition1: anything,
  condition2: anything,
  filterModels: z.array(z.unknown()).optional(),
})

type Model = z.output<typeof modelSchema>

const operatorsOfKind = operatorTable({
  text: textOperator,
  object: textOperator,
  boolean: textOperator,
  number: numberOperator,
  bigint: numberOperator,
  date: dateOperator,
  dateString: dateOperator,
  dateTime: dateOperator,
  dateTimeString: dateOperator,
  set: setOperator,
})

const joinLogic = operatorTable({ AND: 'and', OR: 'or' } as const)

/** What a nested filter model inherits from those that enclose it. */
interface Inherited {
  readonly field?: GridField | undefined
  readonly filterType?: string | undefined
  readonly depth: number
}

export function agFilter(request: AgGridRequest, context: GridContext): OptionalFilter {
  const fieldFor = (id: string, pointer: string): GridField =>
    context.field(fieldOfColumn(request, id), { field: pointer })

  function translate(sent: unknown, pointer: string, outer: Inherited): OptionalFilter {
    if (sent === null || sent === undefined) return undefined
    const model = context.parseNode(modelSchema, sent, pointer, outer.depth)
    const field =
      outer.field ?? (model.colId === undefined ? undefined : fieldFor(model.colId, `${pointer}/colId`))
    const filterType = model.filterType ?? outer.filterType
    const children = (key: 'conditions' | 'filterModels', inheritedType?: string): OptionalFilter[] =>
      context.each(model[key], `${pointer}/${key}`, (child, at) =>
        translate(child, at, { field, filterType: inheritedType, depth: outer.depth + 1 }),
      )

    if (filterType === 'multi') return allOf(children('filterModels'))
    if (filterType === 'join')
      return joinFilters(joinLogic(model.type ?? 'AND', `${pointer}/type`), children('conditions'))
    if (model.conditions) return joinFilters(model.operator ?? 'and', children('conditions', filterType))
    if (model.condition1 !== undefined) {
      const inner = { field, filterType, depth: outer.depth + 1 }
      const keys = ['condition1', 'condition2'] as const
      return joinFilters(
        model.operator ?? 'and',
        keys.map((key) => translate(model[key], `${pointer}/${key}`, inner)),
      )
    }
    if (!field) throw missing('colId', pointer)
    return condition({ ...model, filterType }, field, pointer, request)
  }

  const { filterModel = {} } = request
  // An advanced filter has a `filterType` at the top. A column of that name would hold an object, not a string.
  if (typeof filterModel.filterType === 'string') return translate(filterModel, '/filterModel', { depth: 1 })
  return allOf(
    context.each(Object.keys(filterModel), '/filterModel', (id) => {
      const pointer = pointerTo('/filterModel', id)
      return translate(filterModel[id], pointer, { field: fieldFor(id, pointer), depth: 1 })
    }),
  )
}

function condition(model: Model, field: GridField, pointer: string, request: AgGridRequest): OptionalFilter {
  const kind = model.filterType ?? kindOf(model, field)
  const findOperator = operatorsOfKind(kind, `${pointer}/filterType`)
  const valueKey =
    findOperator === setOperator ? 'values' : model.dateFrom === undefined ? 'filter' : 'dateFrom'
  const type = model.type ?? (valueKey === 'values' ? 'isAnyOf' : undefined)
  if (type === undefined) {
    if (isUnfilled(model[valueKey])) return undefined
    throw missing('type', pointer)
  }
  // Either end of a range may be the one at fault.
  const value = type === 'inRange' ? pointer : `${pointer}/${valueKey}`
  const source = { ...field.source, operator: `${pointer}/type`, value }
  const values = [model[valueKey], model.dateTo ?? model.filterTo] as const
  return findOperator(type, source.operator)(field.withSource(source), values, request)
}

/** An application that sets a model itself may leave out its `filterType`. */
function kindOf(model: Model, { category, isDated }: GridField): string {
  if (model.values !== undefined) return 'set'
  if (isDated) return 'date'
  return category === 'number' ? 'number' : 'text'
}

function missing(key: string, pointer: string): PgwhereError {
  return new PgwhereError('invalid_request', `"${key}" is missing.`, { pointer: `${pointer}/${key}` })
}
