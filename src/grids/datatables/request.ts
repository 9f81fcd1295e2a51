import { z } from 'zod'
import { isRecord } from '../../model/values.js'
import { flag, wholeNumber, word } from '../../request/schema-helpers.js'
import { blankable, gridObject, text } from '../common/parsing.js'

const search = {
  value: text.optional(),
  regex: blankable(flag).describe('Refused when true, unless the value is empty.'),
  fixed: z.array(gridObject({ term: text.optional() })).optional(),
}

const groups = z.array(gridObject({ columns: z.array(wholeNumber(0)), term: text.optional() })).optional()

const columnControl = gridObject({
  search: gridObject({ value: text.optional(), logic: text }).optional(),
  list: z
    .preprocess((list) => (isRecord(list) ? Object.values(list) : list), z.array(z.unknown()))
    .optional(),
})

const column = gridObject({
  data: z.unknown().optional().describe('The field.'),
  name: text.optional().describe('The field, when `data` is not text.'),
  searchable: blankable(flag),
  search: gridObject(search).optional(),
  columnControl: columnControl.optional(),
})

export const dataTablesRequest = gridObject({
  draw: blankable(wholeNumber(0)),
  start: blankable(wholeNumber(0)),
  length: blankable(wholeNumber(-1)).describe('Without it, or with -1, every row.'),
  search: gridObject({ ...search, groups, groupsFixed: groups }).optional(),
  order: z.array(gridObject({ column: wholeNumber(0), dir: blankable(word(['asc', 'desc'])) })).optional(),
  columns: z.array(column).optional(),
  searchPanes: z.unknown().optional().describe('Refused when a pane has a choice.'),
  searchBuilder: z.unknown().optional().describe("The SearchBuilder extension's criteria."),
})

export type DataTablesRequest = z.output<typeof dataTablesRequest>
export type SentColumn = z.output<typeof column>
export type SentSearch = NonNullable<SentColumn['search']>
