// The schemas of the write requests.

import { z } from 'zod'
import { isList, isRecord } from '../model/values.js'
import { filterSchema } from './filter.js'
import { matching, projection } from './read.js'
import {
  byAction,
  caseless,
  fieldList,
  flag,
  requestObject,
  strictObject,
  wholeNumber,
  word,
} from './schema-helpers.js'

// Row data passes through as it is: only the planner knows its fields, and a copy would lose a key named __proto__.
export const rowData = z.custom<Record<string, unknown>>(isRecord, 'must be an object').meta({
  id: 'RowData',
  type: 'object',
  description:
    "The fields to write. Under a to-one relation's name an object links to a row or inserts one. Under a " +
    'to-many\'s, a list adds or updates children, and `{"replace": [...]}` also deletes the others.',
})

const rows = z
  .custom<readonly unknown[]>(isList, 'must be a list')
  .meta({ type: 'array', items: { type: 'object' }, description: 'Rows may carry different fields.' })

/** Whether a path in a write request, or in a batch of them, leads below `rows` or `set`. */
export function isInRowData(path: readonly (string | number)[]): boolean {
  const keys = path.map((key) => caseless(String(key)))
  const [key, below] = keys[0] === 'operations' ? keys.slice(2) : keys
  return (key === 'rows' || key === 'set') && below !== undefined
}

const common = {
  timeZone: matching.timeZone,
  maxRows: wholeNumber(0)
    .optional()
    .describe('Rolls back a write that inserts, updates and deletes more rows.'),
}
const dryRunShape = {
  dryRun: flag.optional().describe('Reports what the write would do, and rolls it back.'),
}
const rowChoiceShape = {
  filter: filterSchema.optional(),
  all: flag.optional().describe('Confirms a write whose filter is absent or always true.'),
}

const shapes = {
  insert: { rows, ...projection, ...common },
  upsert: {
    rows,
    on: fieldList(z.string()).optional().describe('The columns that identify a row; by default the key.'),
    ifExists: word(['update', 'keep']).optional().describe('`keep` adds only the rows that are absent.'),
    update: fieldList(z.string()).optional().describe('The only fields to change in a stored row.'),
    missing: word(['keep', 'delete'])
      .optional()
      .describe('`delete` removes the stored rows within `filter` that `rows` does not list.'),
    ...rowChoiceShape,
    ...projection,
    ...common,
  },
  update: {
    set: rowData.optional(),
    compute: z
      .custom<Record<string, unknown>>(isRecord, 'must be an object')
      .meta({
        type: 'object',
        additionalProperties: { type: 'string' },
        description:
          'An expression for each column, read from the row as it was: `{"price": "round(price * 1.1, 2)"}`.',
      })
      .optional(),
    ...rowChoiceShape,
    ...common,
  },
  delete: { ...rowChoiceShape, ...common },
}

export const upsertSchema = requestObject({ ...shapes.upsert, ...dryRunShape })
export const updateSchema = requestObject({ ...shapes.update, ...dryRunShape })
export const deleteSchema = requestObject({ ...shapes.delete, ...dryRunShape })

/** What the URL may hold when the body is row data. */
export const rowWriteSchema = requestObject({ ...projection, ...common, ...dryRunShape })
export const rowDeleteSchema = requestObject({ timeZone: common.timeZone, ...dryRunShape })

const operation = byAction([
  strictObject({ resource: z.string(), action: z.literal('insert'), ...shapes.insert }),
  strictObject({ resource: z.string(), action: z.literal('upsert'), ...shapes.upsert }),
  strictObject({ resource: z.string(), action: z.literal('update'), ...shapes.update }),
  strictObject({ resource: z.string(), action: z.literal('delete'), ...shapes.delete }),
])

export const batchSchema = requestObject({
  operations: z.array(operation).describe('Run in order, in one transaction.'),
  ...common,
  ...dryRunShape,
})

export type UpsertRequest = z.output<typeof upsertSchema>
export type UpdateRequest = z.output<typeof updateSchema>
export type DeleteRequest = z.output<typeof deleteSchema>
export type RowWriteRequest = z.output<typeof rowWriteSchema>
export type BatchRequest = z.output<typeof batchSchema>
