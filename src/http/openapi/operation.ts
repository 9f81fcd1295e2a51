// Turns a `RouteDoc` into OpenAPI operation objects.

import type { z } from 'zod'
import { type Components, schemaRef } from './components.js'
import { argumentParameters, pathParameter, queryParameters, textInput } from './parameters.js'
import type { AnswerDoc, JsonObject, RouteDoc, Sample } from './route-doc.js'
import { typedArguments } from './typed-row.js'

type Method = RouteDoc['methods'][number]

/** The resource, or resources, for which a route is documented. */
export interface RouteTarget {
  readonly sample: Sample | undefined
  /** The names that `{resource}` may take. */
  readonly resources?: readonly string[] | undefined
  /** When the path names the sample's resource, the schema of its rows. */
  readonly rowName?: string
}

/** A route's path, and its operations by method. */
export function describeRoute(
  route: RouteDoc,
  subject: RouteTarget,
  components: Components,
): [string, JsonObject] {
  const { path, parameters } = fillPath(route.path, subject)
  const operations = route.methods.map((method) => [
    method,
    describeOperation(route, method, parameters, subject, components),
  ])
  return [path, Object.fromEntries(operations) as JsonObject]
}

function fillPath(
  template: string,
  { sample, resources, rowName }: RouteTarget,
): { path: string; parameters: JsonObject[] } {
  const hasKey = template.includes('{key}')
  if (!sample || !rowName) {
    const description = 'A composite key has one path segment for each column.'
    const parameters = [
      template.includes('{resource}') &&
        pathParameter(
          'resource',
          'A table or view.',
          sample?.resource.name,
          resources && { enum: resources },
        ),
      hasKey && pathParameter('key', description, Object.values(sample?.key ?? {})[0]),
    ]
    return { path: template, parameters: parameters.filter((parameter) => parameter !== false) }
  }
  const columns = hasKey ? sample.resource.key : []
  const isPlain = columns.every((column) => /^[a-z_]\w*$/i.test(column))
  const names = columns.map((column, index) => (isPlain ? column : `key${index + 1}`))
  return {
    path: template
      .replace('{key}', () => names.map((name) => `{${name}}`).join('/'))
      .replace('{resource}', () => encodeURIComponent(sample.resource.name)),
    parameters: columns.map((column, index) =>
      pathParameter(names[index] as string, `The row's ${column}.`, sample.key?.[column]),
    ),
  }
}

function describeOperation(
  route: RouteDoc,
  method: Method,
  pathParameters: readonly JsonObject[],
  { sample, rowName }: RouteTarget,
  components: Components,
): JsonObject {
  const hasBody = method === 'post' || method === 'patch'
  const example = sample && route.example?.(sample, !hasBody)
  const inUrl = (schema: z.ZodType | undefined, values: JsonObject = {}): JsonObject[] =>
    schema ? queryParameters(components.resolve(components.convert(schema)), values) : []
  const args = rowName ? sample?.resource.args : undefined
  const ownKeys = (hasBody ? [] : inUrl(route.request, example as JsonObject | undefined)).flatMap(
    (parameter) => (rowName && parameter.name === 'args' ? argumentParameters(args ?? []) : [parameter]),
  )
  const parameters = [
    ...pathParameters,
    ...ownKeys,
    ...inUrl(route.url).filter(({ name }) => !ownKeys.some((own) => own.name === name)),
    ...Object.entries(route.headers ?? {}).map(([name, description]) => ({
      name,
      in: 'header',
      description,
      // Postman sends the default, and a blank If-Match matches no row.
      ...textInput(name === 'If-Match' ? '*' : ''),
    })),
  ]

  function typed(schema: z.ZodType, suffix: string): JsonObject {
    const converted = components.convert(schema)
    const [text, anyRow] = [JSON.stringify(converted), JSON.stringify(schemaRef('Row').$ref)]
    if (rowName && text.includes(anyRow))
      return JSON.parse(text.replaceAll(anyRow, JSON.stringify(schemaRef(rowName).$ref))) as JsonObject
    if (converted.type !== 'object') return converted
    return components.named(schema, route.name.replace(/^./, (first) => first.toUpperCase()) + suffix)
  }

  const withArguments = (body: JsonObject): JsonObject =>
    args ? { allOf: [body, typedArguments(args)] } : body
  const answers = Object.entries(route.answers).map(([status, answer]): [string, JsonObject] => [
    status,
    describeAnswer(answer, answer.schema && typed(answer.schema, 'Answer')),
  ])
  const byUrl = method === 'get' && route.methods.length > 1
  return {
    operationId: `${route.name}${byUrl ? 'ByUrl' : ''}${rowName ? `_${rowName}` : ''}`,
    tags: [rowName ? sample?.resource.name : route.tag],
    summary: `${route.summary}${byUrl ? ', by URL' : ''}`,
    description: route.description,
    security: route.open ? [] : undefined,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody:
      hasBody && route.request
        ? describeBody(route, withArguments(typed(route.request, 'Request')), example)
        : undefined,
    responses: { ...Object.fromEntries(answers), default: { $ref: '#/components/responses/Problem' } },
  }
}

/** Unless told otherwise, Postman passes over an example and makes up a body for a schema without a default. */
function describeBody(
  { requestTypes = ['application/json'] }: RouteDoc,
  schema: JsonObject,
  example: unknown,
): JsonObject {
  const content =
    example === undefined ? { schema } : { schema: { allOf: [schema], default: example }, example }
  return { content: Object.fromEntries(requestTypes.map((type) => [type, content])) }
}

function describeAnswer(
  { description, headers, types = ['application/json'] }: AnswerDoc,
  schema: JsonObject | undefined,
): JsonObject {
  return {
    description,
    headers:
      headers &&
      Object.fromEntries(
        Object.entries(headers).map(([name, text]) => [
          name,
          { description: text, schema: { type: 'string' } },
        ]),
      ),
    content: schema && Object.fromEntries(types.map((type) => [type, { schema }])),
  }
}
