// A stored function as an item of a `from` list.
import type { Knex } from 'knex'
import type { Argument, FunctionParameter, Resource, StoredFunction } from '../model/resource.js'
import { types } from '../model/types.js'
import type { Alias } from '../plan/ir/nodes.js'
import {
  aliasName,
  identifier,
  joined,
  parameterSql,
  qualified,
  sql,
  type Sql,
  typeName,
} from './fragment.js'

/** In a `from` list, the null that a function returns for "no row" becomes a row of nulls. */
export const isRealRow = 'not (row(f.*) is null)'

/** `"public"."older"($1::int4, "named" => $2::text) t0 ("id", "name")` */
export function functionSql(resource: Resource, signature: StoredFunction, alias: Alias): Knex.Raw {
  const args = resource.arguments?.map(argumentSql) ?? signature.parameters.map(placeholderSql)
  const call = sql`${qualified(resource.table)}(${joined(args)})`
  return resource.rowsOf && !signature.returnsSet
    ? sql`(select * from ${call} f where ${isRealRow}) ${aliasName(alias)}`
    : sql`${call} ${aliasName(alias)} (${signature.columnNames.map(identifier).join(', ')})`
}

function argumentSql({ parameter: { type, sqlName = '', variadic }, index, byName }: Argument): Sql {
  const prefix = byName ? `${identifier(sqlName)} => ` : variadic ? 'variadic ' : ''
  // How `money` reads text depends on the locale.
  return type.name === 'money' && type.kind === 'decimal'
    ? sql`${prefix}${parameterSql({ kind: 'parameter', index, type: types.numeric })}::money`
    : sql`${prefix}${parameterSql({ kind: 'parameter', index, type })}`
}

/** For a statement that is only checked. A subquery keeps the planner from calling an immutable function. */
function placeholderSql({ type, variadic }: FunctionParameter): Sql {
  return `${variadic ? 'variadic ' : ''}(select null::${typeName(type)})`
}
