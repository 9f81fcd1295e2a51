import { z } from 'zod'
import { flag, wholeNumber, word } from '../../request/schema-helpers.js'
import { byColumn, gridObject, text } from '../common/parsing.js'

const column = gridObject({ id: text, field: text.optional(), aggFunc: text.optional() })

export const agGridRequest = gridObject({
  startRow: wholeNumber(0).optional(),
  endRow: wholeNumber(0).optional().describe('Not included. Without it, every row.'),
  sortModel: z
    .array(
      gridObject({
        colId: text,
        sort: word(['asc', 'desc']).optional(),
        type: word(['default', 'absolute']).optional(),
      }),
    )
    .optional(),
  filterModel: byColumn.optional().describe('Column filters by column, or an advanced filter.'),
  rowGroupCols: z.array(column).optional(),
  groupKeys: z.array(z.unknown()).optional(),
  valueCols: z.array(column).optional(),
  pivotMode: flag.optional().describe('Refused when true.'),
  needsGrandTotal: flag.optional(),
  caseSensitive: flag.optional().describe('As the filter parameter of that name, for every column.'),
  inRangeInclusive: flag.optional().describe('As the filter parameter of that name, for every column.'),
  firstDayOfWeek: wholeNumber(1)
    .refine((day) => day <= 7, 'must be from 1 (Monday) to 7 (Sunday)')
    .optional()
    .describe('For relative dates, from 1 (Monday, the default) to 7.'),
})

export type AgGridRequest = z.output<typeof agGridRequest>
export type AgColumn = z.output<typeof column>
