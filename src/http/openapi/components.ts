import { z } from 'zod'
import type { JsonObject } from './route-doc.js'

export function schemaRef(name: string): JsonObject {
  return { $ref: `#/components/schemas/${name}` }
}

/** Turns zod schemas into JSON Schema, and gathers the named ones for `components.schemas`. */
export class Components {
  readonly schemas: Record<string, JsonObject> = {}
  readonly #converted = new Map<z.ZodType, JsonObject>()
  readonly #names = new Map<z.ZodType, string>()

  convert(schema: z.ZodType): JsonObject {
    const known = this.#converted.get(schema)
    if (known) return known
    // Wrapped, so that a named schema becomes a reference at the top as it does anywhere else.
    const wrapped = z.toJSONSchema(z.array(schema), {
      io: 'input',
      unrepresentable: 'any',
      override: listRequiredKeys,
    })
    const { items, $defs } = JSON.parse(JSON.stringify(wrapped, tidy)) as Record<string, JsonObject>
    Object.assign(this.schemas, $defs)
    this.#converted.set(schema, items as JsonObject)
    return items as JsonObject
  }

  /** A reference to a schema, under the first name that it was given. */
  named(schema: z.ZodType, suggested: string): JsonObject {
    const name = this.#names.get(schema) ?? suggested
    this.#names.set(schema, name)
    this.schemas[name] = this.convert(schema)
    return schemaRef(name)
  }

  resolve(schema: JsonObject): JsonObject {
    return typeof schema.$ref === 'string'
      ? (this.schemas[schema.$ref.replace(/.*\//, '')] ?? schema)
      : schema
  }
}

/** Zod takes any key whose value is preprocessed to be optional. */
function listRequiredKeys({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: JsonObject }): void {
  if (!(zodSchema instanceof z.ZodObject)) return
  const members = Object.entries(zodSchema.shape as Record<string, z.ZodType>)
  const required = members.filter(([, member]) => !member.safeParse(undefined).success)
  if (required.length > 0) jsonSchema.required = required.map(([key]) => key)
}

function tidy(key: string, value: unknown): unknown {
  if (key === '$ref' && typeof value === 'string') return value.replace('#/$defs/', '#/components/schemas/')
  // Zod bounds every integer by what JavaScript can hold, which tells a reader nothing.
  const isNoise =
    (key === 'minimum' || key === 'maximum') && Math.abs(value as number) === Number.MAX_SAFE_INTEGER
  return isNoise ? undefined : value
}
