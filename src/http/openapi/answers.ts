import { z } from 'zod'
import type {
  FieldDescription,
  PageInfo,
  RelationDescription,
  ResourceDescription,
  SelectedDescription,
  TypeDescription,
  Warning,
} from '../../language/answers.js'
import { operators } from '../../language/operators.js'
import { type ErrorCode, errorStatuses } from '../../model/errors.js'

/** A schema for each key of an answer, so that a missing, extra or mistyped key fails the build. */
export type ShapeOf<Answer> = { [Key in keyof Answer]-?: z.ZodType<Answer[Key]> }

/** The document leaves nested types as open objects. */
type ShallowField = Omit<FieldDescription, 'element' | 'fields'> & { element?: object; fields?: object[] }

export const count = z.int().min(0)

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.enum(Object.keys(errorStatuses) as ErrorCode[]),
    detail: z.string(),
    pointer: z.string().optional().describe('A JSON Pointer to the part of the request at fault.'),
    column: z.int().optional().describe("Where the fault stands in an expression's text, counted from 1."),
    hint: z.string().optional().describe('The nearest name, or the right form.'),
  })
  .meta({ id: 'Problem', description: 'An RFC 9457 problem.' })

export const total = {
  total: count.nullable().describe('Null under `count: "none"`.'),
  totalIsExact: z.boolean(),
}

const warning = z.object({ pointer: z.string(), hint: z.string() } satisfies ShapeOf<Warning>).meta({
  id: 'Warning',
  description: 'Something that follows the rules, but is probably not what was meant.',
})

export const warned = { warnings: z.array(warning).optional() }

const page = z
  .object({
    limit: count,
    offset: count,
    ...total,
    hasMore: z.boolean(),
    next: z.string().nullable().describe('A cursor for `after`.'),
    previous: z.string().nullable().describe('A cursor for `before`.'),
    number: count.optional().describe('When asked by `page`.'),
    pages: count.nullable().optional().describe('When asked by `page`.'),
  } satisfies ShapeOf<PageInfo>)
  .meta({ id: 'Page' })

export function pageOf(item: z.ZodType): z.ZodObject {
  return z.object({ data: z.array(item), page, ...warned })
}

const field = z
  .object({
    name: z.string(),
    type: z.string().describe('As PostgreSQL spells it.'),
    kind: z.string(),
    nullable: z.boolean(),
    generated: z.boolean(),
    hasDefault: z.boolean(),
    computed: z.boolean(),
    comment: z.string().nullable(),
    operators: z.array(z.enum(operators)),
    enum: z.array(z.string()).optional(),
    element: z.looseObject({}).optional().describe("The type of an array's items."),
    fields: z.array(z.looseObject({})).optional().describe('The parts of a composite.'),
  } satisfies ShapeOf<ShallowField>)
  .meta({ id: 'Field' })

const relation = z.object({
  name: z.string(),
  longName: z.string(),
  resource: z.string(),
  many: z.boolean(),
  via: z.string().optional().describe('The junction.'),
  foreignKey: z
    .record(z.string(), z.string())
    .optional()
    .describe('Its fields, each with the field that it refers to.'),
  required: z
    .literal(true)
    .optional()
    .describe('Every row has this related row, and no policy can withhold it.'),
  aliases: z.array(z.string()).optional().describe('Further names.'),
  origin: z
    .enum(['view', 'partitions', 'inferred'])
    .optional()
    .describe("Absent for a relation from a table's own foreign key, or from the settings."),
} satisfies ShapeOf<RelationDescription>)

const selected = field.pick({ type: true, kind: true, enum: true, element: true, fields: true }).extend({
  field: z.string(),
  path: z.array(z.string()).describe('The keys under which a row holds it.'),
  many: z.boolean().describe('It goes through a to-many relation.'),
} satisfies ShapeOf<Omit<SelectedDescription, keyof TypeDescription>>)

export const resource = z
  .object({
    name: z.string(),
    kind: z.string(),
    comment: z.string().nullable(),
    key: z.array(z.string()),
    writes: z.array(z.enum(['insert', 'update', 'delete'])),
    fields: z.array(field),
    args: z
      .array(z.looseObject({ name: z.string(), type: z.string(), kind: z.string(), hasDefault: z.boolean() }))
      .optional()
      .describe('The parameters, if the resource is a stored function.'),
    relations: z.array(relation),
    selected: z.array(selected).optional().describe('The fields that `select` names.'),
  } satisfies ShapeOf<
    Omit<ResourceDescription, 'fields' | 'selected'> & { fields: ShallowField[]; selected?: object[] }
  >)
  .meta({ id: 'Resource' })
