// Comparisons with a value, with another field, and with a list of tuples.
import { hidesDetail } from '../../model/types.js'
import type { Comparator, Condition, Expression, Folding, TupleTerm } from '../../plan/ir/nodes.js'
import { expressionSql } from '../expression/expression.js'
import { servedJsonbSql, textFormsSql, withoutBoundsSql } from '../expression/served.js'
import {
  collatedSql,
  foldedPair,
  foldedSql,
  sharedCollation,
  withCollationOf,
  withDotlessI,
} from '../expression/text.js'
import { anyOf, joined, parameterSql, qualified, sql, type Sql, typeName } from '../fragment.js'
import { selectFrom } from '../from.js'
import { operatorSql } from './conditions.js'

type Comparison = Extract<Condition, { kind: 'compare' }>

export function comparisonSql({ of, comparator, to, folding, asStored }: Comparison): Sql {
  const value = expressionSql(to)
  if (to.kind === 'parameter' && to.list) return storedSql(of, comparator, sql`any(${value})`)
  const other = withoutConflict(of, to, value)
  if (!folding) return (to.kind === 'parameter' && !asStored ? servedSql : storedSql)(of, comparator, other)
  if (comparator === '<>') return sql`not ${equalsFoldedSql(of, to, other, folding)}`
  if (comparator === '=') return equalsFoldedSql(of, to, other, folding)
  return foldedComparisonSql(of, comparator, other, folding, to)
}

/** Between two named collations PostgreSQL chooses neither, so the field's own is taken. */
function withoutConflict(of: Expression, to: Expression, value: Sql): Sql {
  const [own, other] = [of, to].map(({ type }) => (type.element ?? type).collationName)
  return own && other && own !== other ? sql`(${value} collate ${qualified(own)})` : value
}

function storedSql(of: Expression, comparator: Comparator, other: Sql): Sql {
  const [subject, type] = [expressionSql(of), of.type]
  // Without operators of its own, a type is equal where its text is.
  if (!type.ordered) return sql`${subject}::text ${comparator} ${other}::text`
  return sql`${subject} ${operatorSql(comparator, type)} ${other}`
}

/** Compares with a request's value, which equals every cell that is served as that value. */
function servedSql(of: Expression, comparator: Comparator, value: Sql): Sql {
  const [subject, type] = [expressionSql(of), of.type]
  const cell = withoutBoundsSql(subject, type)
  const plain = type.ordered
    ? sql`${cell} ${operatorSql(comparator, type)} ${value}`
    : sql`${cell}::text ${comparator} ${value}::text`
  const servedAlike = hidesDetail(type)
    ? sql`${servedJsonbSql(subject)} = ${servedJsonbSql(value)}`
    : !type.ordered &&
      type.family.servedText &&
      sql`${textFormsSql(subject, type).at(-1) ?? ''} = ${value}::text`
  if (servedAlike)
    return comparator.includes('=')
      ? sql`(${plain} or ${servedAlike})`
      : sql`(${plain} and not ${servedAlike})`
  if (!type.element || !type.ordered || comparator !== '=') return plain
  // A GIN index serves the second condition. An array with a null contains nothing, not even itself.
  const contains = (array: Sql): Sql => sql`${array} operator(pg_catalog.@>) ${value}`
  return sql`(${plain} and (${contains(subject)} or not ${contains(value)}))`
}

function equalsFoldedSql(of: Expression, to: Expression, other: Sql, folding: Folding): Sql {
  const folded =
    to.kind === 'parameter'
      ? equalsAnySql(of, [other], folding)
      : foldedComparisonSql(of, '=', other, folding, to)
  return anyOf(folding.addsUnfolded ? [folded, storedSql(of, '=', other)] : [folded])
}

/** Folds the field once, however many values there are. */
function equalsAnySql(of: Expression, values: readonly Sql[], folding: Folding): Sql {
  const { cell, value } = foldedPair(of, sql`${expressionSql(of)}::text`, folding)
  const texts = values.map((one) => sql`${one}::text`)
  const tried = (folding.unpaired === 'capitalI' ? [...texts, ...texts.map(withDotlessI)] : texts).map(value)
  return tried.length === 1 ? sql`${cell} = ${joined(tried)}` : sql`${cell} = any(array[${joined(tried)}])`
}

/** An ordering, or any comparison with another field. */
function foldedComparisonSql(
  of: Expression,
  comparator: Comparator,
  other: Sql,
  folding: Folding,
  to: Expression,
): Sql {
  const [text, value] = [sql`${expressionSql(of)}::text`, sql`${other}::text`]
  const shared = to.kind !== 'parameter' && sharedCollation(of.type, to.type, folding)
  const left = shared ? sql`(${text} collate ${shared})` : collatedSql(text, of.type, folding)
  const right = shared ? sql`(${value} collate ${shared})` : withCollationOf(left, value)
  return sql`${foldedSql(left, folding)} ${comparator} ${foldedSql(right, folding)}`
}

/**
 * A short list, item by item. Unlike a semi-join, this lets PostgreSQL use the statistics of each value, and an index
 * within an `or`.
 */
export function shortListSql([term]: readonly TupleTerm[]): Sql | undefined {
  if (!term?.folding || term.count === undefined) return undefined
  const { of, list, folding, count } = term
  const items = Array.from(
    { length: count },
    (_, index) => sql`(${parameterSql(list)})[${String(index + 1)}]`,
  )
  const unfolded = folding.addsUnfolded ? [storedSql(of, '=', sql`any(${parameterSql(list)})`)] : []
  return anyOf([equalsAnySql(of, items, folding), ...unfolded])
}

/**
 * A list of tuples as a semi-join, so that the statement does not grow with the list. The unfolded reading of the
 * list is a semi-join of its own, as an `or` within one could not be hashed.
 *
 *   exists (select 1 from unnest($1, $2) t1 (c0, c1) where t0.name = t1.c0 and t0.age = t1.c1)
 */
export function tuplesSql(name: string, terms: readonly TupleTerm[]): Sql {
  const columns = terms.map((_, index) => `c${index}`).join(', ')
  const semiJoin = (lists: readonly Sql[], isFolded: (folding: Folding) => boolean): Sql => {
    const conditions = terms.map(({ of, comparator, list, folding }, index) => {
      const item = `${name}.c${index}${list.type === of.type ? '' : `::${typeName(of.type)}`}`
      if (!folding || !isFolded(folding)) return servedSql(of, comparator, item)
      const { cell, value } = foldedPair(of, sql`${expressionSql(of)}::text`, folding)
      return sql`${cell} = ${value(`${item}::text`)}`
    })
    return sql`exists ${selectFrom([{ table: sql`unnest(${joined(lists)}) ${name} (${columns})`, conditions }], '1')}`
  }
  const lists = terms.map(({ list }) => parameterSql(list))
  const triesDotless = ({ folding }: TupleTerm): boolean => folding?.unpaired === 'capitalI'
  const doubled = terms.map((term) => {
    const list = parameterSql(term.list)
    const again = triesDotless(term)
      ? sql`${withDotlessI(sql`${list}::text`)}::${typeName(term.list.type)}[]`
      : list
    return sql`${list} || ${again}`
  })
  const folded = semiJoin(terms.some(triesDotless) ? doubled : lists, () => true)
  if (!terms.some(({ folding }) => folding?.addsUnfolded)) return folded
  return anyOf([folded, semiJoin(lists, ({ addsUnfolded }) => !addsUnfolded)])
}
