// Checks that rows still pass the policy after they have been written.
import type { Column, Resource } from '../../model/resource.js'
import { types } from '../../model/types.js'
import { columnExpression } from '../../plan/ir/expressions.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import { columnsRead } from '../../plan/ir/walk.js'
import type { Scope } from '../../plan/planning.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { expressionSql } from '../expression/expression.js'
import { aliasName, identifier, joined, parameterSql, sql, type Sql, tableSql } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { operatorSql } from '../predicate/conditions.js'
import { comparableSql, storedSql } from './compare.js'
import { castSql } from './input.js'
import { firstWithoutSql } from './shards.js'

/** Null for a row that passes the policy, and false for one that does not. */
export function violationSql(policy: Predicate): Sql {
  return isAlways(policy) ? 'null' : sql`nullif((${predicateSql(policy)}) is true, true)`
}

/**
 * Whether written rows must be read again to be checked. A view may compute columns from other rows, and
 * `returning` can show those stale.
 */
export function isReadAgainByKey({ kind, key, policies }: Resource): boolean {
  return kind === 'view' && key.length > 0 && policies.length > 0
}

/** The columns that `firstViolationSql` needs of each row. */
export function policyColumns({ resource, alias }: Scope, policy: Predicate): Column[] {
  const columns = [
    ...columnsRead(policy, alias),
    ...(isReadAgainByKey(resource) || resource.distribution ? resource.key : []),
  ]
  // The policies of two parent tables may name one column.
  return [...new Map(columns.map((column) => [column.sqlName, column])).values()]
}

/** A row's values in `policyColumns`, as a JSON list of texts. */
export function policyValuesSql(scope: Scope, policy: Predicate): Sql {
  const { alias } = scope
  const texts = policyColumns(scope, policy).map(
    (column) => sql`${expressionSql(columnExpression(alias, column))}::text`,
  )
  return sql`to_json(array[${joined(texts)}]::text[])`
}

/**
 * The position, from 1, of the first row that fails the policy. The rows are rebuilt from their values, and so
 * need no key.
 *
 *   select min(position)
 *   from (select n position, (texts ->> 0)::int owner_id from json_array_elements($1) ...) t0
 *   where (<policy>) is not true
 *
 * @param rows A JSON list of lists like those of `policyValuesSql`.
 */
export function firstViolationSql(scope: Scope, policy: Predicate, rows: string): Sql {
  const { planning, resource, alias } = scope
  const columns = policyColumns(scope, policy)
  const position = identifier('pgwhere position')
  const stored = [`0 ${position}`, ...columns.map((column) => storedSql(alias, column))]
  const sent = ['n', ...columns.map(({ type }, index) => castSql(`(texts ->> ${index})`, type))]
  const list = sql`json_array_elements(${parameterSql(planning.bind(types.text, rows))}::json) with ordinality i (texts, n)`
  if (resource.distribution) {
    // The rows are stored by now. One with the same key, or else the same values, stands for each.
    const given = planning.alias()
    const named = columns.map(({ sqlName }, index) => `${sent[index + 1]} ${identifier(sqlName)}`)
    const same = (resource.key.length > 0 ? resource.key : columns).map((column) => {
      const [one = '', other = ''] = [alias, given].map((side) =>
        comparableSql(column.type, storedSql(side, column)),
      )
      return column.nullable
        ? sql`array[${one}] = array[${other}]`
        : sql`${one} ${operatorSql('=', column.type)} ${other}`
    })
    const rows = sql`select ${['n "#n"', ...named].join(', ')} from ${list}`
    return firstWithoutSql(rows, given, [{ table: tableSql(resource, alias), conditions: [...same, policy] }])
  }
  // The first branch of the union has no rows. It only gives the second the names and collations of the columns.
  const none = sql`select ${stored.join(', ')} from ${tableSql(resource, alias)} where false`
  const rebuilt = sql`(${none} union all select ${sent.join(', ')} from ${list}) ${aliasName(alias)}`
  const first = sql`select min(${position}) from ${rebuilt}`
  if (!isReadAgainByKey(resource)) return sql`${first} where (${predicateSql(policy)}) is not true`
  // A row that the view has stopped showing is judged by its values alone.
  const shown = planning.scope(resource)
  const sameKey = resource.key.map((column) => {
    const [one, other] = [shown.alias, alias].map((side) =>
      comparableSql(column.type, storedSql(side, column)),
    )
    return sql`${one ?? ''} ${operatorSql('=', column.type)} ${other ?? ''}`
  })
  const isShown = `num_nulls(${resource.key.map((column) => storedSql(shown.alias, column)).join(', ')}) = 0`
  const passes = sql`case when ${isShown} then ${predicateSql(planPolicy(shown))} else ${predicateSql(policy)} end`
  return sql`${first} left join ${tableSql(resource, shown.alias)} on ${joined(sameKey, ' and ')} where (${passes}) is not true`
}
