// Compares input values with stored ones: to match rows, and to tell whether a write would change them.
import type { Column } from '../../model/resource.js'
import { hidesDetail, type PgType } from '../../model/types.js'
import type { Alias } from '../../plan/ir/nodes.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { jsonDiffersSql, mendedJsonbSql } from '../expression/json-text.js'
import { textFormsSql, withoutBoundsSql } from '../expression/served.js'
import { asParentKeySql } from '../foreign-key.js'
import { aliasName, identifier, joined, type Sql, sql, typeName } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { operatorSql } from '../predicate/conditions.js'
import type { Input, InputColumn } from './input.js'

export function storedSql(alias: Alias, { sqlName }: Column): string {
  return `${aliasName(alias)}.${identifier(sqlName)}`
}

/**
 * True where the input row has a value for the column, and it differs from the stored one.
 * @param parent For a foreign key that only a move to another parent changes, the type that it refers to.
 */
export function changesSql(alias: Alias, column: Column, sent: InputColumn, parent?: PgType): Sql {
  const stored = storedSql(alias, column)
  const value = sent.over(stored)
  if (!parent) return sql`(${sent.when} and ${differsSql(column.type, value, stored)})`
  const [one = '', other = ''] = [value, stored].map((key) => asParentKeySql(key, column.type, parent))
  return sql`(${sent.when} and (${one} ${operatorSql('=', parent)} ${other}) is not true)`
}

/** Holds where a sent value differs from the stored one to a reader, whether or not their type finds them equal. */
export function differsSql(type: PgType, sent: string, stored: string): Sql {
  if (type.attributes) {
    const parts = type.attributes.map(({ sqlName, type: part }) =>
      differsSql(part, `(${sent}).${identifier(sqlName)}`, `(${stored}).${identifier(sqlName)}`),
    )
    return sql`(${joined([`num_nulls(${sent}, ${stored}) = 1`, ...parts], ' or ')})`
  }
  const differs = (cast: string, collate = ''): Sql => {
    const [one = '', other = ''] = [sent, stored].map((value) => withoutBoundsSql(value, type))
    return sql`(${one}::${cast} is distinct from ${other}::${cast}${collate})`
  }
  // SQL's null and JSON's are served alike.
  const [sentJson = '', storedJson = ''] = [sent, stored].map((value) =>
    type.element ? `coalesce(to_json(${value}), 'null')` : `coalesce(${value}, 'null')`,
  )
  switch (
    hidesDetail(type) && type.element?.name !== 'jsonb' ? 'json' : (type.element ?? type).family.comparedAs
  ) {
    case 'value':
      return differs(typeName(type))
    case 'valueBytewise':
      return differs(typeName(type), ' collate "C"')
    case 'text': {
      if (!type.family.servedText?.besideCast) return differs('text', ' collate "C"')
      const texts = textFormsSql(stored, type)
      return sql`(${joined(
        texts.map((text) => sql`${sent}::text is distinct from ${text} collate "C"`),
        ' and ',
      )})`
    }
    case 'jsonb':
      return `(${sentJson}::jsonb <> ${storedJson}::jsonb)`
    case 'json':
      return jsonDiffersSql(sentJson, storedJson)
  }
}

/**
 * The form in which a value is matched and grouped.
 * @param parent For a foreign key, the type that it refers to.
 */
export function comparableSql(type: PgType, value: string, parent?: PgType): Sql {
  if (type.name === 'json') return mendedJsonbSql(value)
  const comparable = `${value}::${type.ordered ? typeName(type) : 'text'}`
  return parent ? asParentKeySql(comparable, type, parent) : comparable
}

/**
 * Evaluates an expression only on rows that pass the match's predicate: `case when <where> then <expression>
 * end`. Otherwise PostgreSQL might run it on a row that a policy withholds, and an error would reveal that
 * row.
 */
export function onMatchedRows({ scope, where }: MatchSpec, expression: Sql): Sql {
  if (scope.resource.policies.length === 0) return expression
  return sql`(case when ${predicateSql(where)} then ${expression} end)`
}

/**
 * The conditions that join each input row to the stored rows with its identity. Null matches null.
 *
 *   no nulls sent    t0.code = i.c0::text
 *   some nulls sent  array[t0.code] = array[i.c0::text]
 */
export function sameIdentitySql(input: Input, match: MatchSpec): Sql[] {
  const { scope, on, identities } = match
  return on.map((column, index) => {
    const { type } = column
    const parent = match.parentTypes?.get(column)
    const cells = identities.map((identity) => identity[index] ?? null)
    const plain = comparableSql(type, storedSql(scope.alias, column), parent)
    const stored = type.name === 'json' || column.computedOnRead ? onMatchedRows(match, plain) : plain
    if (cells.every((cell) => cell === null)) return sql`${stored} is not distinct from null`
    const sent = comparableSql(type, input.value(type, cells), parent)
    if (!cells.includes(null)) return sql`${stored} ${operatorSql('=', parent ?? type)} ${sent}`
    // Unlike "is not distinct from", this can be a hash join.
    const equal = sql`array[${stored}] = array[${sent}]`
    return type.element ? sql`${equal} and (${stored} is null) = (${sent} is null)` : equal
  })
}
