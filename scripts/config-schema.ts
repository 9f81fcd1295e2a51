import { z } from 'zod'
import { settingsSchema } from '../src/config/settings.js'

export const configSchemaFile = new URL('../docs/config.schema.json', import.meta.url)

const variable = { $ref: '#/definitions/Variable' }

/** The JSON Schema of the configuration file, for editors. */
export function configSchema(): string {
  const schema = z.toJSONSchema(settingsSchema.extend({ $schema: z.string().optional() }), {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      // The input side of a default that is transformed would otherwise lose it.
      const { def } = zodSchema._zod
      if (def.type === 'default') jsonSchema.default = def.defaultValue
    },
  })
  const document = {
    title: 'pgwhere configuration',
    ...schema,
    definitions: {
      ...(schema.definitions as object),
      Variable: { type: 'string', pattern: '\\$\\{[A-Za-z_]' },
    },
  }
  return `${JSON.stringify(document, (key, node) => (key === 'Variable' ? node : orVariable(node)), 2)}\n`
}

const wrapped = new WeakSet<object>()

/** A variable may stand wherever one value does. */
function orVariable(node: z.core.JSONSchema.BaseSchema): unknown {
  const { description, default: fallback, ...rules } = node ?? {}
  const isAnyText = rules.type === 'string' && Object.keys(rules).length === 1
  const isValue = ['string', 'integer', 'number', 'boolean'].includes(rules.type as string)
  if (!isValue || isAnyText || wrapped.has(node)) return node
  wrapped.add(rules)
  return { description, default: fallback, anyOf: [rules, variable] }
}
