// A stored value may hold more than is served of it. These forms let conditions and writes go by what callers see.
import type { PgType } from '../../model/types.js'
import { sql, type Sql } from '../fragment.js'
import { mendedJsonbSql } from './json-text.js'

/** The texts that stand for a value that is not JSON. The last is the one that is served. */
export function textFormsSql(value: Sql, { family: { servedText } }: PgType): Sql[] {
  const cast = sql`${value}::text`
  if (!servedText) return [cast]
  const served =
    servedText.form === 'json'
      ? sql`(to_json(${value}) #>> '{}')`
      : sql`(case when ${value} is not null then concat(${value}) end)`
  return servedText.besideCast ? [cast, served] : [served]
}

/** An array that starts at 1 in each dimension, as one from a request does. Any other value stays as it is. */
export function withoutBoundsSql(value: Sql, type: PgType): Sql {
  return type.element ? sql`(${value})[:]` : value
}

/** An array or a composite for which `hidesDetail` holds, in a form that is equal where it is served alike. */
export function servedJsonbSql(value: Sql): Sql {
  return mendedJsonbSql(sql`to_json(${value})`)
}
