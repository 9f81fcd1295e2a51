import { z } from 'zod'
import { findOperator, isQuantifier, operatorAliases, operators } from '../language/operators.js'
import type { Filter } from '../model/filter.js'
import { flag, normalizeKeys, strictObject } from './schema-helpers.js'

const nested: z.ZodType<Filter> = z.lazy(() => filterSchema)

const conditionShape = {
  field: z
    .union([z.string(), z.array(z.string()).min(1)])
    .describe('A path or an expression; a list of them for tuples.'),
  operator: z.string().meta({
    description: `In any case: ${[...operators, ...Object.keys(operatorAliases)].map((name) => `\`${name}\``).join(', ')}.`,
    examples: ['eq'],
  }),
  value: z.unknown().optional().describe('One value, a list, or for `any`, `all` and `none` a filter.'),
  valueField: z.string().optional().describe('Another field to compare with, instead of `value`.'),
  where: nested.optional().describe('Narrows the rows of an aggregate `field`.'),
  caseSensitive: flag.optional(),
  accentSensitive: flag.optional(),
}

const filterKeys = [...Object.keys(conditionShape), 'and', 'or', 'not']

const condition = strictObject(conditionShape, filterKeys).transform((parsed, context) => {
  const operator = findOperator(parsed.operator)
  if (!operator || !isQuantifier(operator) || parsed.value === undefined) return parsed
  if (parsed.value === null) return { ...parsed, value: undefined }
  const inner = filterSchema.safeParse(parsed.value, { reportInput: true })
  for (const issue of inner.error?.issues ?? []) {
    context.issues.push({ ...issue, path: ['value', ...issue.path] } as z.core.$ZodRawIssue)
  }
  return { ...parsed, value: inner.data }
})

export const filterSchema: z.ZodType<Filter> = z
  .preprocess(
    normalizeKeys(filterKeys),
    z.union([
      z.string(),
      condition,
      z.array(nested),
      strictObject({ and: z.array(nested) }, filterKeys),
      strictObject({ or: z.array(nested) }, filterKeys),
      strictObject({ not: nested }, filterKeys),
    ]),
  )
  .meta({
    id: 'Filter',
    description:
      'A text such as `age > 30 or pets.any()`, a condition, a list of filters that must all hold, or `and`, `or` or `not`.',
  })
