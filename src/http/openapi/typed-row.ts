import type { ArgumentDescription, ResourceDescription, TypeDescription } from '../../language/answers.js'
import { kindOf } from '../../language/kinds.js'
import type { Model } from '../../model/model.js'
import { schemaRef } from './components.js'
import type { JsonObject } from './route-doc.js'

/** OpenAPI allows few characters in a schema's name. Names that collide once the rest are replaced get a number. */
export function rowSchemaNames(resources: readonly string[]): Map<string, string> {
  const taken = new Set<string>()
  return new Map(
    resources.map((resource) => {
      const stem = resource.replace(/[^\w.-]/g, '_')
      let name = `${stem}_row`
      for (let number = 2; taken.has(name); number++) name = `${stem}_row${number}`
      taken.add(name)
      return [resource, name]
    }),
  )
}

/** No field is required and others are allowed, as `select` decides what a row holds. */
export function typedRow(
  { fields, relations, comment }: ResourceDescription,
  schemaNames: ReadonlyMap<string, string>,
  bigNumbers: Model['bigNumbers'],
): JsonObject {
  const properties = new Map<string, JsonObject>(
    fields.map((field) => [
      field.name,
      {
        ...valueSchema(field, field.nullable, bigNumbers),
        description: [field.comment, `(${field.type})`].filter(Boolean).join(' '),
      },
    ]),
  )
  for (const { name, aliases = [], resource, many } of relations) {
    const related = schemaRef(schemaNames.get(resource) ?? 'Row')
    const schema = many ? { type: 'array', items: related } : { anyOf: [related, { type: 'null' }] }
    const included = { ...schema, description: 'Only when included or selected.' }
    for (const key of [name, ...aliases]) {
      // Under the name of its key column, the related row takes that column's place.
      const column = properties.get(key)
      properties.set(key, column ? { anyOf: [column, included], description: column.description } : included)
    }
  }
  return { type: 'object', description: comment ?? undefined, properties: Object.fromEntries(properties) }
}

/** What a request's body must hold for a stored function. */
export function typedArguments(args: readonly ArgumentDescription[]): JsonObject {
  const required = args.filter(({ hasDefault }) => !hasDefault).map(({ name }) => name)
  const properties = args.map((arg) => [
    arg.name,
    { ...valueSchema(arg, true, 'auto'), description: `(${arg.type})` },
  ])
  return {
    type: 'object',
    properties: {
      args: { type: 'object', properties: Object.fromEntries(properties) as JsonObject, required },
    },
    required: required.length > 0 ? ['args'] : [],
  }
}

function valueSchema(
  described: TypeDescription,
  nullable: boolean,
  bigNumbers: Model['bigNumbers'],
): JsonObject {
  const of = (names: string[], more?: JsonObject): JsonObject => {
    const all = nullable ? [...names, 'null'] : names
    return { type: all.length === 1 ? all[0] : all, ...more }
  }
  const big = (name: string): JsonObject => of(bigNumbers === 'string' ? ['string'] : [name, 'string'])
  switch (kindOf(described)) {
    case 'integer':
      if (described.type === 'bigint') return big('integer')
      // A domain's name does not tell its size.
      return of(['smallint', 'integer'].includes(described.type) ? ['integer'] : ['integer', 'string'])
    case 'decimal':
      return big('number')
    case 'float':
      // NaN and the infinities are text.
      return of(['number', 'string'])
    case 'boolean':
      return of(['boolean'])
    case 'uuid':
      return of(['string'], { format: 'uuid' })
    case 'enum':
      return of(['string'], { enum: [...(described.enum ?? []), ...(nullable ? [null] : [])] })
    case 'array': {
      const item = described.element ? valueSchema(described.element, true, bigNumbers) : {}
      // Any array may have more dimensions than it declares.
      return of(['array'], { items: { anyOf: [item, { type: 'array' }] } })
    }
    case 'composite': {
      const parts = (described.fields ?? []).map((part) => [part.name, valueSchema(part, true, bigNumbers)])
      return of(['object'], { properties: Object.fromEntries(parts) })
    }
    case 'json':
    case 'other':
      return {}
    case 'text':
    case 'date':
    case 'timestamp':
    case 'timestamptz':
    case 'time':
    case 'interval':
      return of(['string'])
  }
}
