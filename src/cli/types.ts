import type {
  ArgumentDescription,
  FieldDescription,
  SchemaDescription,
  TypeDescription,
} from '../language/answers.js'
import { categoryOf, kindOf } from '../language/kinds.js'

type BigNumbers = 'auto' | 'string'

/** A TypeScript module whose `Database` interface `createClient` takes. */
export function typesFor({ resources }: SchemaDescription, bigNumbers: BigNumbers): string {
  const declare = (field: FieldDescription): string[] => [
    ...docComment(field.comment),
    `${property(field.name)}: ${cellType(field, field.nullable, bigNumbers)}`,
  ]
  const declareArgument = (arg: ArgumentDescription): string =>
    `${property(arg.name)}${arg.hasDefault ? '?' : ''}: ${cellType(arg, true, bigNumbers)}`
  const members = resources.flatMap(({ name, comment, key, fields, relations, args }) => {
    const keyTypes = key.flatMap((column) => fields.filter((field) => field.name === column).map(keyType))
    const targets = new Map(
      relations.flatMap((relation) =>
        [relation.name, relation.longName, ...(relation.aliases ?? [])].map((as) => [as, relation] as const),
      ),
    )
    return [
      ...docComment(comment),
      ...block(property(name), [
        `key: [${keyTypes.join(', ')}]`,
        ...(args ? block('args', args.map(declareArgument)) : []),
        ...block('row', fields.filter((field) => !field.computed).flatMap(declare)),
        ...block('computed', fields.filter((field) => field.computed).flatMap(declare)),
        ...block(
          'relations',
          [...targets].map(
            ([as, to]) =>
              `${property(as)}: { resource: ${literal(to.resource)}; many: ${to.many}${to.required ? '; required: true' : ''} }`,
          ),
        ),
      ]),
    ]
  })
  return [
    '// Written by `pgwhere types`. Run it again when the database or the configuration changes.',
    '',
    'export interface Database {',
    ...members.map(indent),
    '}',
    '',
    "/** A resource's own columns. */",
    "export type Row<Resource extends keyof Database> = Database[Resource]['row']",
    '',
  ].join('\n')
}

function cellType(type: TypeDescription, nullable: boolean, bigNumbers: BigNumbers): string {
  const text = valueType(type, bigNumbers)
  return nullable && text !== 'unknown' ? `${text} | null` : text
}

function valueType(type: TypeDescription, bigNumbers: BigNumbers): string {
  switch (kindOf(type)) {
    case 'integer':
    case 'decimal':
      return numberType(type.type, bigNumbers)
    case 'float':
      return 'number'
    case 'boolean':
      return 'boolean'
    case 'json':
      return 'unknown'
    case 'enum':
      return type.enum?.map(literal).join(' | ') || 'never'
    case 'array':
      return type.element ? `(${cellType(type.element, true, bigNumbers)})[]` : 'unknown[]'
    case 'composite': {
      const parts = type.fields?.map((part) => `${property(part.name)}: ${cellType(part, true, bigNumbers)}`)
      return parts?.length ? `{ ${parts.join('; ')} }` : 'Record<string, never>'
    }
    case 'text':
    case 'date':
    case 'timestamp':
    case 'timestamptz':
    case 'time':
    case 'interval':
    case 'uuid':
    case 'other':
      return 'string'
  }
}

/** A number that a double could round arrives as a string. */
function numberType(spelling: string, bigNumbers: BigNumbers): string {
  if (spelling === 'integer' || spelling === 'smallint') return 'number'
  const digits = Number(/^numeric\((\d+),\d+\)$/.exec(spelling)?.[1])
  return bigNumbers === 'auto' && digits <= 15 ? 'number' : 'number | string'
}

/** A key is sent as text in the URL, so a string is accepted for a key of any type. */
function keyType(type: TypeDescription): string {
  if (categoryOf(type) === 'number') return 'number | string | bigint'
  return type.kind === 'boolean' ? 'boolean | string' : 'string'
}

function block(name: string, lines: string[]): string[] {
  return lines.length === 0 ? [`${name}: Record<never, never>`] : [`${name}: {`, ...lines.map(indent), '}']
}

function indent(line: string): string {
  return `  ${line}`
}

function docComment(comment: string | null): string[] {
  return comment ? [`/** ${comment.replace(/\s+/g, ' ').replaceAll('*/', '*\\/')} */`] : []
}

function property(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name)
}

function literal(text: string): string {
  return JSON.stringify(text)
}
