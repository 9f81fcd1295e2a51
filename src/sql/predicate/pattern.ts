// `like` and regular expressions.
import type { Condition, Expression, Folding } from '../../plan/ir/nodes.js'
import { expressionSql } from '../expression/expression.js'
import { textFormsSql } from '../expression/served.js'
import {
  collatedSql,
  foldedSql,
  sharedCollation,
  withCollationOf,
  withDotlessI,
  withoutAccentsSql,
} from '../expression/text.js'
import { anyOf, literal, sql, type Sql } from '../fragment.js'

type Pattern = Extract<Condition, { kind: 'pattern' }>

export function patternSql({ of, operator, pattern, folding }: Pattern): Sql {
  // A pattern that is made from another field has that field's collation.
  const shared = pattern.kind === 'call' && (sharedCollation(of.type, pattern.type, folding) ?? '"default"')
  const value = shared ? sql`(${expressionSql(pattern)} collate ${shared})` : expressionSql(pattern)
  const texts = textsOf(of).map((text) =>
    shared ? sql`(${text} collate ${shared})` : collatedSql(text, of.type, folding),
  )
  if (operator === 'like' || operator === 'ilike')
    return anyOf(texts.flatMap((text) => likeSql(text, value, folding)))
  const plain = (text: Sql): Sql => (folding.ignoreAccents ? withoutAccentsSql(text) : text)
  return anyOf(texts.map((text) => sql`${plain(text)} ${operator} ${plain(value)}`))
}

/** A JSON string loses its quotes. A whole `json` cell is read both as `jsonb` prints it and as it is served. */
function textsOf(of: Expression): Sql[] {
  if (of.type.kind !== 'json') return textFormsSql(expressionSql(of), of.type)
  const normal = sql`(${expressionSql(of)} #>> '{}')`
  if (of.kind !== 'json' || of.path || of.of.type.name !== 'json') return [normal]
  const cell = expressionSql(of.of)
  return [normal, sql`(case when json_typeof(${cell}) not in ('string', 'null') then ${cell}::text end)`]
}

/** An escaped backslash, which is kept, or a letter that `lower` may not pair. */
const unpairedLetter = literal(String.raw`(\\\\)|\\?[IıİiσςΣ]`)

/** The conditions of which one must hold. */
function likeSql(text: Sql, pattern: Sql, folding: Folding): Sql[] {
  const { ignoreCase, ignoreAccents, unpaired, addsUnfolded } = folding
  const unfolded = addsUnfolded ? [sql`${text} like ${pattern}`] : []
  const folded = (): Sql =>
    sql`${foldedSql(text, folding)} like ${foldedSql(withCollationOf(text, pattern), folding)}`
  if (ignoreAccents) return [folded(), ...unfolded]
  if (!ignoreCase) return [sql`${text} like ${pattern}`]
  if (!unpaired) return [sql`${text} ilike ${pattern}`, ...unfolded]
  if (unpaired === 'capitalI')
    return [sql`${text} ilike ${pattern}`, sql`${text} ilike ${withDotlessI(pattern)}`, ...unfolded]
  // A trigram index serves the first condition, in which those letters are wildcards.
  const loosened = sql`regexp_replace(${pattern}, ${unpairedLetter}, ${literal('\\1%')}, 'g')`
  return [sql`(${text} ilike ${loosened} and ${folded()})`, ...unfolded]
}
