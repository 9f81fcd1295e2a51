// Pieces of SQL as knex values: the `sql` tag, quoting, parameters, and compiling to a statement's text.
import createKnex, { type Knex } from 'knex'
import type { Column, Resource } from '../model/resource.js'
import type { PgType, QualifiedName } from '../model/types.js'
import { type Alias, callersTable, type Parameter } from '../plan/ir/nodes.js'

/** Builds SQL and never connects. Its bindings are indexes into a plan's values, so one text serves many requests. */
export const knex: Knex = createKnex({ client: 'pg' })

/** A string is SQL that this project wrote or quoted; nothing from a request ever is one. */
export type Sql = string | Knex.Raw | Knex.QueryBuilder

/** A template tag that joins fragments. Knex puts a query builder in parentheses. */
export function sql(texts: readonly string[], ...parts: readonly Sql[]): Knex.Raw {
  let text = texts[0] ?? ''
  const bindings: Exclude<Sql, string>[] = []
  for (const [index, part] of parts.entries()) {
    if (typeof part !== 'string') bindings.push(part)
    // Two question marks in a row would stand for an identifier.
    text += (typeof part === 'string' ? part : text.endsWith('?') ? ' ?' : '?') + (texts[index + 1] ?? '')
  }
  // Knex writes a placeholder in place of an empty fragment.
  return knex.raw(text || ' ', bindings)
}

export function joined(parts: readonly Sql[], separator = ', '): Knex.Raw {
  return sql(['', ...parts.slice(1).map(() => separator)], ...parts)
}

/** An `or` of conditions, which can stand beside `and`. */
export function anyOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 1 ? (conditions[0] as Sql) : sql`(${joined(conditions, ' or ')})`
}

/** Knex would split a name at dots and take `?` for a placeholder, so names are quoted here. */
export function identifier(name: string): string {
  const quoted = `"${name.replaceAll('"', '""')}"`
  return name.includes('?') ? `U&${quoted.replaceAll('\\', '\\\\').replaceAll('?', '\\003F')}` : quoted
}

/** For text from the catalog or the settings. It reads the same under any `standard_conforming_strings`. */
export function literal(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`
  return /[?\\]/.test(text) ? `E${quoted.replaceAll('\\', '\\\\').replaceAll('?', '\\x3F')}` : quoted
}

export function qualified({ schema, name }: QualifiedName): string {
  return `${identifier(schema)}.${identifier(name)}`
}

/** Unquoted, `bit` and `char` mean a length of one. */
export function typeName(type: PgType): string {
  if (type.element && type.name.endsWith('[]')) return `${typeName(type.element)}[]`
  if (type.schema !== 'pg_catalog') return qualified(type)
  return type.name === 'bit' || type.name === 'char' ? identifier(type.name) : type.name
}

export function aliasName(alias: Alias): string {
  return `t${alias}`
}

export function tableSql(resource: Resource, alias: Alias): Knex.Raw {
  return sql`${qualified(resource.table)} ${aliasName(alias)}`
}

export function columnSql(alias: Alias, column: Column): Sql {
  const name = identifier(column.sqlName)
  return alias === callersTable ? knex.raw(`?.${name}`, [callersTable]) : `${aliasName(alias)}.${name}`
}

export function parameterSql({ index, type, list }: Parameter): Knex.Raw {
  return knex.raw(`?::${typeName(type)}${list ? '[]' : ''}`, [index])
}

/** A statement's text, with the index of the plan's value behind each of `$1`, `$2` and so on. */
export interface Compiled {
  readonly text: string
  readonly valueIndexes: readonly number[]
}

export function compile(statement: Sql): Compiled {
  const { sql: marked, bindings } = (typeof statement === 'string' ? knex.raw(statement) : statement).toSQL()
  const numbers = new Map<number, number>()
  let next = 0
  const text = marked.replace(/\\?\?/g, (mark) => {
    if (mark !== '?') return '?'
    const parameter = bindings[next++] as number
    if (!numbers.has(parameter)) numbers.set(parameter, numbers.size + 1)
    return `$${numbers.get(parameter)}`
  })
  return { text, valueIndexes: [...numbers.keys()] }
}
