import { types } from '../../model/types.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import type { JsonPatch } from '../../plan/write/merge-patch.js'
import { identifier, joined, parameterSql, sql, type Sql, tableSql } from '../fragment.js'
import { storedSql } from './compare.js'
import { joinInput, lockingSql } from './match.js'

/** Locks the matched row, and selects the text of each JSON value with its patch applied. */
export function mergedSql(match: MatchSpec, patches: readonly JsonPatch[]): Sql {
  const { planning, resource, alias } = match.scope
  const { rowSource, conditions, inputTable } = joinInput(match)
  const merged = patches.map(({ column, path, text, depth }) => {
    const stored = path.reduce(
      (value, { sqlName }) => `(${value}).${identifier(sqlName)}`,
      storedSql(alias, column),
    )
    return sql`${mergeSql(`${stored}::jsonb`, parameterSql(planning.bind(types.jsonb, text)), depth)}::text`
  })
  const rows = sql`${inputTable()}, ${tableSql(resource, alias)}`
  return sql`select ${joined(merged)} from ${rows} where ${conditions} limit 1${lockingSql(rowSource)}`
}

/** The `MergePatch` function of RFC 7396, written out once for each level of objects in the patch. */
function mergeSql(target: string, patch: Sql, depth: number): Sql {
  const [kept, sent] = [`kept${depth}`, `sent${depth}`]
  const value =
    depth > 1
      ? sql`case when jsonb_typeof(${sent}.value) = 'object'
          then ${mergeSql(`${kept}.value`, `${sent}.value`, depth - 1)} else ${sent}.value end`
      : `${sent}.value`
  return sql`(select coalesce(jsonb_object_agg(key, coalesce(${value}, ${kept}.value)), '{}')
    from jsonb_each(case when jsonb_typeof(${target}) = 'object' then ${target} end) ${kept}
    full join jsonb_each(${patch}) ${sent} using (key)
    where ${sent}.value is distinct from 'null')`
}
