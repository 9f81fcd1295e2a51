import type { Condition, SearchTerm } from '../../plan/ir/nodes.js'
import { expressionSql, jsonbSql } from '../expression/expression.js'
import { joined, literal, parameterSql, qualified, sql, type Sql } from '../fragment.js'

type Matches = Extract<Condition, { kind: 'matches' }>

export function matchesSql({ of, query, configurations, alternatives, collation }: Matches): Sql {
  const configuration = literal(configurations[0] ?? 'simple')
  const lowered = (text: Sql): Sql => (collation ? sql`lower(${text} collate ${qualified(collation)})` : text)

  function termSql({ query, negated, hasPrefix }: SearchTerm): Sql {
    // The start of a word may be a stop word, as `the` is of `theatre`, so a prefix is also tried as it stands.
    const names = new Set(hasPrefix ? [...configurations, 'simple'] : configurations)
    const spellings = [...names].map(
      (name) => sql`to_tsquery(${literal(name)}, ${lowered(parameterSql(query))})`,
    )
    return sql`(${negated ? '!! ' : ''}(${joined(spellings, ' || ')}))`
  }

  const groups = alternatives?.map((terms) => sql`(${joined(terms.map(termSql), ' && ')})`)
  const search = groups
    ? sql`(${joined(groups, ' || ')})`
    : sql`websearch_to_tsquery(${configuration}, ${lowered(parameterSql(query))})`
  const subject = of.type.kind === 'json' ? jsonbSql(of) : expressionSql(of)
  if (of.type.name === 'tsvector') return sql`${subject} @@ ${search}`
  const text = lowered(sql`${subject}::text`)
  // Of JSON, the strings are searched.
  const document = of.type.kind !== 'json' ? text : collation ? sql`${text}::jsonb` : subject
  return sql`to_tsvector(${configuration}, ${document}) @@ ${search}`
}
