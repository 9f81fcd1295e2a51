// `like` and regular expressions.
import type { Condition, Expression } from '../../plan/ir/nodes.js'
import { expressionSql } from '../expression/expression.js'
import { textFormsSql } from '../expression/served.js'
import {
  caseOnly,
  collatedSql,
  foldedPair,
  foldedSql,
  sharedCollation,
  withCollationOf,
  withDotlessI,
  withoutAccentsSql,
} from '../expression/text.js'
import { anyOf, literal, sql, type Sql } from '../fragment.js'

type Pattern = Extract<Condition, { kind: 'pattern' }>

export function patternSql(condition: Pattern): Sql {
  const { of, operator, pattern, folding, possibleTexts } = condition
  if (possibleTexts === 'none') return 'false'
  // A pattern that is made from another field has that field's collation.
  const shared = pattern.kind === 'call' && (sharedCollation(of.type, pattern.type, folding) ?? '"default"')
  const value = shared ? sql`(${expressionSql(pattern)} collate ${shared})` : expressionSql(pattern)
  const conditions = textsOf(of)
    .slice(0, possibleTexts === 'cast' ? 1 : undefined)
    .flatMap((text) => {
      const collated = shared ? sql`(${text} collate ${shared})` : collatedSql(text, of.type, folding)
      if (operator.endsWith('like')) return likeSql(condition, text, collated, value)
      const plain = (side: Sql): Sql => (folding.ignoreAccents ? withoutAccentsSql(side) : side)
      return sql`${plain(collated)} ${operator} ${plain(value)}`
    })
  return anyOf(conditions)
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
function likeSql({ of, pattern: source, folding }: Pattern, text: Sql, collated: Sql, pattern: Sql): Sql[] {
  const { ignoreCase, ignoreAccents, unpaired, addsUnfolded, asLower } = folding
  const unfolded = addsUnfolded ? [sql`${collated} like ${pattern}`] : []
  const folded = (): Sql =>
    sql`${foldedSql(collated, folding)} like ${foldedSql(withCollationOf(collated, pattern), folding)}`
  if (ignoreAccents) {
    if (source.kind !== 'parameter') return [folded(), ...unfolded]
    const { cell, value } = foldedPair(of, text, folding)
    return [sql`${cell} like ${value(pattern)}`, ...unfolded]
  }
  if (!ignoreCase) return [sql`${collated} like ${pattern}`]

  const ilike = (tried: Sql): Sql => {
    if (!asLower) return sql`${collated} ilike ${tried}`
    const { cell, value } = foldedPair(of, text, caseOnly(folding))
    return sql`${cell} like ${value(tried)}`
  }
  if (!unpaired) return [ilike(pattern), ...unfolded]
  if (unpaired === 'capitalI') {
    // Few texts hold an ı, and the others are searched only once.
    const dotless = sql`strpos(${text} collate "C", 'ı') > 0 and ${ilike(withDotlessI(pattern))}`
    return [ilike(pattern), dotless, ...unfolded]
  }
  // A trigram index serves the first condition, in which those letters are wildcards.
  const loosened = sql`regexp_replace(${pattern}, ${unpairedLetter}, ${literal('\\1%')}, 'g')`
  return [sql`(${ilike(loosened)} and ${folded()})`, ...unfolded]
}
