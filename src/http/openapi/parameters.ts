import type { ArgumentDescription } from '../../language/answers.js'
import { isList, isRecord, jsonText, scalarText } from '../../model/values.js'
import type { JsonObject } from './route-doc.js'

const filterForm =
  'A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat, meaning "and".'

/** The keys of an object schema as they stand in a URL, where all is text and a blank value is absent. */
export function queryParameters(schema: JsonObject, example: JsonObject): JsonObject[] {
  const properties = (schema.properties ?? {}) as Record<string, JsonObject>
  return Object.entries(properties).map(([name, property]) => {
    const form = formOf(property)
    const description = [property.description, form].filter(Boolean).join(' ')
    return {
      name,
      in: 'query',
      ...(description && { description }),
      ...((schema.required as string[] | undefined)?.includes(name) && { required: true }),
      ...textInput(urlText(example[name])),
    }
  })
}

/** A stored function's arguments as they stand in a URL. */
export function argumentParameters(args: readonly ArgumentDescription[]): JsonObject[] {
  return args.map(({ name, type, hasDefault }) => ({
    name: `args.${name}`,
    in: 'query',
    description: `An argument of type ${type}.`,
    ...(!hasDefault && { required: true }),
    ...textInput(''),
  }))
}

/** Postman sends every parameter, and makes up a value for one that has no default. */
export function textInput(example: string): JsonObject {
  return { schema: { type: 'string', default: example } }
}

function formOf(property: JsonObject): string | undefined {
  if (property.type === 'array') return 'A comma-separated list, or one in JSON.'
  if (isList(property.enum)) return `One of ${property.enum.map((word) => `\`${String(word)}\``).join(', ')}.`
  if (property.type === 'object') return 'An object in JSON.'
  if (property.type === 'boolean') return '`true` or `false`.'
  if (property.type === 'integer') return 'A whole number.'
  return JSON.stringify(property).includes('/Filter"') ? filterForm : undefined
}

function urlText(value: unknown): string {
  if (value === undefined) return ''
  if (isList(value) && value.every((item) => typeof item === 'string')) return value.join(',')
  if (isRecord(value) && Object.keys(value).join() === 'field,operator') return Object.values(value).join(',')
  return scalarText(value) ?? jsonText(value)
}

export function pathParameter(
  name: string,
  description: string,
  example: unknown,
  schema?: JsonObject,
): JsonObject {
  const text = scalarText(example)
  return {
    name,
    in: 'path',
    required: true,
    description,
    schema: { type: 'string', ...schema, ...(text !== undefined && { default: text }) },
    example: text,
  }
}
