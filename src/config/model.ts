import { z } from 'zod'
import { defaultLimits, type Limits } from '../model/limits.js'
import { findTimeZone } from '../model/time-zone.js'
import { filterSchema } from '../request/filter.js'
import { fieldList, flag, strictObject, wholeNumber } from '../request/schema-helpers.js'

const names = fieldList(z.string().min(1))

const computedField = z.union([
  strictObject({ filter: filterSchema }),
  strictObject({ field: z.string(), where: filterSchema.optional() }),
  strictObject({
    sql: z.string().describe('An SQL expression, with fields in braces.'),
    type: z.string().describe('Its PostgreSQL type.'),
  }),
])

const relation = strictObject({
  resource: z.string(),
  on: z
    .record(z.string(), z.string())
    .describe("This resource's columns, each with the other's that it equals."),
  many: flag.default(false),
})

const resource = strictObject({
  hidden: flag.optional(),
  hiddenFields: names.optional().describe('Columns and relations that callers cannot see.'),
  name: z.string().min(1).optional().describe('The name in URLs.'),
  rename: z.record(z.string(), z.string().min(1)).optional().describe('New names for columns and relations.'),
  key: names.optional().describe('Columns that identify a row.'),
  relations: z.record(z.string(), relation).optional(),
  computed: z.record(z.string(), computedField).optional(),
  policy: filterSchema
    // A variable that is set to nothing would otherwise open every row.
    .refine((filter) => typeof filter !== 'string' || filter.trim() !== '', 'must not be blank')
    .optional()
    .describe('The rows that a caller may reach. A value may be `{claim: name}`.'),
  searchFields: names.optional(),
  textSearch: z
    .record(z.string(), z.string())
    .optional()
    .describe('The text search configuration of each field.'),
  writes: fieldList(z.enum(['insert', 'update', 'delete'])).optional(),
})

const limitShape = Object.fromEntries(
  Object.entries(defaultLimits).map(([name, limit]) => [name, wholeNumber(1).default(limit)]),
) as Record<keyof Limits, z.ZodDefault<z.ZodType<number>>>

/** The settings that decide what the model holds. */
export const modelShape = {
  schemas: names
    .refine((list) => list.length > 0, 'must not be empty')
    .default(['public'])
    .describe('Resources in the first go by their bare name.'),
  allowList: flag.default(false).describe('Serves only the resources listed under `resources`.'),
  functions: z
    .union([flag, names])
    .default(false)
    .describe('The stored functions to serve, or true for all that are stable or immutable.'),
  inferRelations: flag
    .default(false)
    .describe('Takes a column such as `user_id` for a foreign key to `users`, where it has none.'),
  naming: z.enum(['asIs', 'camelCase']).default('asIs'),
  bigNumbers: z.enum(['auto', 'string']).default('auto'),
  timeZone: z
    .string()
    .refine((name) => findTimeZone(name) !== undefined, 'must be an IANA time zone such as Europe/Oslo')
    .default('UTC'),
  writes: flag.default(false).describe('Allows every write on resources without a `writes` setting.'),
  zeroKeyIsNew: flag.default(false).describe('Takes 0 in a key that the database fills to mean a new row.'),
  limits: strictObject(limitShape).prefault({}),
  // In YAML, a resource listed without settings is null.
  resources: z
    .record(
      z.string(),
      resource.nullable().transform((settings) => settings ?? {}),
    )
    .default({}),
}

export type ModelSettings = z.output<z.ZodObject<typeof modelShape>>
export type ResourceSettings = z.output<typeof resource>
