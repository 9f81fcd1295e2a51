// The assignments of an update's `compute`. What must not be stored raises an error within the update itself, as a
// check made before it would miss a row that another writer changes in between.
import { maxNameBytes } from '../../model/limits.js'
import type { Column, Link } from '../../model/resource.js'
import { isNumeric, type PgType } from '../../model/types.js'
import { families } from '../../model/types/families.js'
import { declaredDigits, declaredLength } from '../../model/types/modifiers.js'
import type { Expression, RowSource } from '../../plan/ir/nodes.js'
import { someNode } from '../../plan/ir/walk.js'
import type { Scope } from '../../plan/planning.js'
import type { InputRow } from '../../plan/write/input-row.js'
import { linksUnderPolicy, reachesVisible } from '../../plan/write/links.js'
import { expressionSql } from '../expression/expression.js'
import { aliasName, identifier, joined, sql, type Sql, typeName } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { fittingToShards, isOnOneShard } from '../shards.js'
import { differsSql, storedSql } from './compare.js'
import { castSql } from './input.js'

type Failure = 'misfit' | 'link'

/** What the failed update was refused for, with the number of the column or the link. */
export function readFailure({ message }: Error): [Failure, number] | undefined {
  const [, failure, number] = /pgwhere (misfit|link) (\d+)/.exec(message) ?? []
  return failure ? [failure as Failure, Number(number)] : undefined
}

/** The new value of each column that an update sets or computes. */
export function withComputed(
  scope: Scope,
  set: ReadonlyMap<Column, Sql>,
  computed: InputRow['computed'],
  rowSource: RowSource,
): ReadonlyMap<Column, Sql> {
  if (!computed?.size) return set
  const values = new Map(set)
  const [fit, mayNest] = [fittingToShards(rowSource), isOnOneShard(rowSource)]
  for (const [column, { expression }] of computed)
    values.set(column, computedSql(column, fit(expression), mayNest))
  const valueOf = (column: Column): Sql => values.get(column) ?? storedSql(scope.alias, column)
  const checked = new Map(values)
  for (const [number, link] of linksUnderPolicy(scope.resource).entries()) {
    const column = link.from.find((each) => computed.has(each))
    if (!column) continue
    const failure = failureSql('link', number, column.type)
    const value = checked.get(column) as Sql
    checked.set(
      column,
      sql`case when ${movesOutOfReachSql(scope, link, valueOf)} then ${failure} else ${value} end`,
    )
  }
  return checked
}

/**
 * The value to assign, which fails if the column would cut or round it.
 * @param mayNest False across Citus's shards, where the subquery here may hold no other.
 */
function computedSql({ type, number }: Column, expression: Expression, mayNest: boolean): Sql {
  const value = expressionSql(expression)
  if (type.kind === 'json' && expression.type.kind !== 'json')
    return sql`to_jsonb(${value})::${typeName(type)}`
  const fits = fitsSql(type, 'computed.v')
  const follows = someNode(expression, ({ kind }) => kind === 'join')
  if (!fits && (mayNest || follows)) return sql`${value}${castSql('', type)}`
  const failure = mayNest
    ? failureSql('misfit', number, type)
    : `('pgwhere misfit ${number}' || left(computed.v::text, 0))::int4::text::${typeName(type)}`
  const checked = `case when not (${fits ?? 'true'}) then ${failure} else ${castSql('computed.v', type)} end`
  if (mayNest) return sql`(select ${checked} from (select ${value} v offset 0) computed)`
  // Only a subquery with a `from` may call a function that is not immutable.
  if (!follows) return sql`(select ${checked} from (select ${value} v from (select 1) one offset 0) computed)`
  // The value is written out at each use.
  const pieces = checked.split('computed.v')
  return sql(pieces, ...pieces.slice(1).map(() => value))
}

/** Undefined where PostgreSQL refuses what does not fit, or may round it, as it may times and floats. */
function fitsSql(type: PgType, value: string): string | undefined {
  const { modifier, family } = type
  if (type.kind === 'integer') return `${value} = trunc(${value}) and abs(${value}) < 1e19`
  if (family === families.money) return `${value}::money::numeric = ${value}`
  if (family === families.name) return `octet_length(${value}) <= ${maxNameBytes}`
  if (modifier === undefined) return undefined
  if (isNumeric(type)) return `${value} = round(${value}, ${declaredDigits(modifier)[1]})`
  // Its modifier may also cut whole units, as in `interval day`.
  if (type.kind === 'interval')
    return `abs(extract(epoch from pg_catalog."interval"(${value}, ${modifier}) - ${value})) < 1`
  if (type.kind !== 'text') return undefined
  return `length(${type.name === 'bpchar' ? `rtrim(${value})` : value}) <= ${declaredLength(modifier)}`
}

/**
 * Whether the link is moved to a row that the caller may not see. Like any subquery of an update, it sees the tables as
 * they were, so the new link cannot itself make that row pass its policy.
 * @param valueOf The new value of each of the link's columns.
 */
function movesOutOfReachSql(
  { planning, resource, alias }: Scope,
  link: Link,
  valueOf: (column: Column) => Sql,
): Sql {
  const next = planning.scope(resource)
  const values = link.from.map((column) => sql`${valueOf(column)} ${identifier(column.sqlName)}`)
  const moved = link.from.map((column) =>
    differsSql(column.type, storedSql(next.alias, column), storedSql(alias, column)),
  )
  const isSet = `num_nulls(${link.from.map((column) => storedSql(next.alias, column)).join(', ')}) = 0`
  const unreachable = sql`${isSet} and (${joined(moved, ' or ')}) and not ${predicateSql(reachesVisible(next, link))}`
  const nextRow = sql`(select ${joined(values)} offset 0) ${aliasName(next.alias)}`
  return sql`(select ${unreachable} from ${nextRow})`
}

/** The text comes from a subquery, so that PostgreSQL does not try the cast while it plans. */
function failureSql(failure: Failure, number: number, type: PgType): string {
  return `(select 'pgwhere ${failure} ${number}')::int4::text::${typeName(type)}`
}
