// The schemas of the read requests: query, count, exists, distinct, aggregate, export and one row.

import { z } from 'zod'
import type { Filter } from '../model/filter.js'
import { scalarText } from '../model/values.js'
import { filterSchema } from './filter.js'
import {
  byAction,
  fieldList,
  flag,
  requestObject,
  strictObject,
  wholeNumber,
  word,
} from './schema-helpers.js'

export interface SortItem {
  field: string
  /** The text as it was sent, in case a column is really called `-age` or `age desc`. */
  sent?: string
  direction?: 'asc' | 'desc' | undefined
  nulls?: 'first' | 'last' | undefined
  where?: Filter | undefined
}

export interface SelectItem {
  field: string
  as?: string | undefined
  where?: Filter | undefined
}

export interface IncludeItem {
  field: string
  as?: string | undefined
  filter?: Filter | undefined
  sort?: SortItem[] | undefined
  limit?: number | undefined
  offset?: number | undefined
  select?: SelectItem[] | undefined
  include?: IncludeItem[] | undefined
}

function sortFromText(sent: string): SortItem {
  const text = sent.trim()
  const suffix = /\s(asc|desc)$/i.exec(text)
  if (suffix)
    return {
      field: text.slice(0, suffix.index),
      direction: suffix[1]?.toLowerCase() === 'asc' ? 'asc' : 'desc',
      sent,
    }
  return { field: text.replace(/^[-+]/, ''), direction: text.startsWith('-') ? 'desc' : 'asc', sent }
}

const bareField = z.string().transform((field) => ({ field }))
const where = filterSchema.optional().describe('Narrows the rows of an aggregate `field`.')
const alias = z.string().min(1).optional().describe('The key in the answer.')

const sortItem: z.ZodType<SortItem> = z
  .union([
    z.string().transform(sortFromText),
    requestObject({
      field: z.string(),
      direction: word(['asc', 'desc']).optional(),
      nulls: word(['first', 'last']).optional(),
      where,
    }),
  ])
  .meta({ id: 'SortItem', description: '`"age"`, `"-age"`, `"age desc"` or an object.' })

const selectItem: z.ZodType<SelectItem> = z
  .union([bareField, requestObject({ field: z.string(), as: alias, where })])
  .meta({ id: 'SelectItem', description: 'A field, `"*"` for all own columns, or an object.' })

const includeItem: z.ZodType<IncludeItem> = z
  .union([
    bareField,
    requestObject({
      field: z.string(),
      as: alias,
      filter: filterSchema.optional(),
      sort: fieldList(sortItem).optional(),
      limit: wholeNumber(0).optional(),
      offset: wholeNumber(0).optional(),
      select: fieldList(selectItem).optional(),
      include: fieldList(z.lazy(() => includeItem)).optional(),
    }),
  ])
  .meta({
    id: 'IncludeItem',
    description: 'A path of relations, or an object with its own filter, sort and limit.',
  })

const timeZone = z
  .string()
  .optional()
  .describe('An IANA name, for times without an offset and for date functions.')
const sort = fieldList(sortItem).optional()

const args = z.looseObject({}).optional().describe('The arguments of a stored function, by name.')

export const matching = {
  filter: filterSchema.optional(),
  search: z
    .preprocess((input) => scalarText(input) ?? input, z.string())
    .optional()
    .describe('Every word must occur, ignoring case, in one of the search fields.'),
  searchFields: fieldList(z.string()).optional().describe("By default the resource's own text columns."),
  timeZone,
  args,
}

export const projection = {
  select: fieldList(selectItem).optional().describe('By default all own columns.'),
  include: fieldList(includeItem).optional().describe('Related rows to nest in each row.'),
}

export const describeRequestSchema = requestObject({
  select: fieldList(z.string()).optional().describe('Paths, aggregates or expressions to describe as well.'),
})

const count = word(['exact', 'estimate', 'none']).optional().describe('How to find the total.')

const paging = {
  limit: wholeNumber(0).optional().describe('Rows a page; 50 by default.'),
  offset: wholeNumber(0).optional().describe('Rows to skip.'),
  page: wholeNumber(1).optional().describe('The page number, from 1, instead of `offset`.'),
  pageSize: wholeNumber(0).optional().describe('Rows a page, instead of `limit`.'),
  count,
}

const queryShape = {
  ...matching,
  sort,
  ...projection,
  ...paging,
  after: z.string().optional().describe('The `page.next` of an earlier answer.'),
  before: z.string().optional().describe('The `page.previous` of an earlier answer.'),
}

export const querySchema = requestObject(queryShape)

export const countSchema = requestObject({ ...matching, count })

export const existsSchema = requestObject(matching)

const distinctShape = {
  ...matching,
  field: z.string().describe('The field whose values to list.'),
  where,
  sort: sort.describe('By `value` (the default) or `count`.'),
  ...paging,
}

export const distinctSchema = requestObject(distinctShape)

const aggregateShape = {
  ...matching,
  groupBy: fieldList(selectItem).optional(),
  select: fieldList(selectItem).optional().describe('Aggregates; by default `count()`.'),
  having: filterSchema.optional().describe("A filter on the answer's keys."),
  sort,
  ...paging,
  totals: flag.optional().describe('Adds the aggregates over all matching rows.'),
}

export const aggregateSchema = requestObject(aggregateShape)

export const exportSchema = requestObject({
  ...matching,
  sort,
  ...projection,
  format: word(['csv', 'ndjson']).optional().describe('`csv` by default.'),
  escapeFormulas: flag.optional().describe('False leaves text that a spreadsheet would run as it is.'),
})

export const rowSchema = requestObject({ ...projection, timeZone, args })

const resource = z.string()

const batchedQuery = byAction([
  strictObject({
    resource,
    action: z.undefined().optional().meta({ not: {}, description: 'Absent for a page of rows.' }),
    ...queryShape,
  }),
  strictObject({ resource, action: z.literal('count'), ...matching, count }),
  strictObject({ resource, action: z.literal('exists'), ...matching }),
  strictObject({ resource, action: z.literal('distinct'), ...distinctShape }),
  strictObject({ resource, action: z.literal('aggregate'), ...aggregateShape }),
])

export const readBatchSchema = requestObject({
  queries: z.array(batchedQuery).describe('Answered in order, from one snapshot.'),
  timeZone,
})

export type ReadBatchRequest = z.output<typeof readBatchSchema>
export type QueryRequest = z.output<typeof querySchema>
export type CountRequest = z.output<typeof countSchema>
/** The keys that choose rows, which every read takes. */
export type MatchRequest = z.output<typeof existsSchema>
export type DistinctRequest = z.output<typeof distinctSchema>
export type AggregateRequest = z.output<typeof aggregateSchema>
export type ExportRequest = z.output<typeof exportSchema>
export type RowRequest = z.output<typeof rowSchema>
export type PagingRequest = Pick<QueryRequest, keyof typeof paging>
