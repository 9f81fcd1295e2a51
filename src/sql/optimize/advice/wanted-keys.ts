// The index keys that a condition or a sort can use. Each is written by the code that writes the statement, so the two
// are spelled alike.
import type { IndexKey } from '../../../model/index-key.js'
import type { Column, Resource } from '../../../model/resource.js'
import type { PgType } from '../../../model/types.js'
import type { Alias, Condition, Expression, Folding } from '../../../plan/ir/nodes.js'
import { callSql } from '../../expression/functions.js'
import { caseOnly, collatedSql, foldedPair } from '../../expression/text.js'
import { compile, identifier, sql, type Sql } from '../../fragment.js'

export interface WantedKey {
  readonly alias: Alias
  readonly column: Column
  /** Writes the key around the column's name. Undefined for the column itself. */
  readonly around?: ((column: Sql) => Sql) | undefined
}

export interface WantedSearch extends WantedKey {
  readonly use: 'equality' | 'range' | 'pattern'
  /** Another key that would do, if an index has it already. */
  readonly alternative?: WantedKey | undefined
}

export interface MissingIndex {
  readonly resource: Resource
  readonly keys: readonly WantedKey[]
  /** Completes "No index serves … people (name)." */
  readonly need: string
  readonly method?: 'gin' | 'spgist' | undefined
  /** What follows each key: an operator class, or an order. */
  readonly options?: readonly string[]
}

/** The kinds with enough different values for an index to pay. */
const searchedKinds: readonly PgType['kind'][] = [
  'text',
  'integer',
  'decimal',
  'float',
  'uuid',
  'date',
  'timestamp',
  'timestamptz',
]
/** The kinds whose text depends on no setting, and so can be indexed. */
const printedKinds: readonly PgType['kind'][] = ['text', 'integer', 'decimal', 'uuid', 'boolean']

/** The key for a column, or for `lower` or `trim` of one, by which grids sort and find blanks. */
export function wantedKey(of: Expression): WantedKey | undefined {
  if (of.kind === 'cast' && of.type.domain) return wantedKey(of.of)
  if (of.kind === 'column')
    return of.column.system || of.column.computedOnRead ? undefined : { alias: of.alias, column: of.column }
  const [argument] = of.kind === 'call' && ['lower', 'trim'].includes(of.name) ? of.args : []
  const key = argument?.kind === 'column' && wantedKey(argument)
  return key && of.kind === 'call' ? { ...key, around: (column) => callSql(of, [column]) } : undefined
}

/** The searches that together find a condition's rows. Undefined if no index can. */
export function wantedSearches(condition: Condition): WantedSearch[] | undefined {
  if (condition.kind === 'pattern') return condition.negated ? undefined : patternSearches(condition)
  if (condition.kind === 'empty')
    return condition.negated ? undefined : comparisonSearches(condition.of, 'equality')
  if (condition.kind === 'compare' && condition.to.kind === 'parameter') {
    const { of, comparator, folding, negated } = condition
    if (comparator === '=') return negated ? undefined : comparisonSearches(of, 'equality', folding)
    return folding ? undefined : comparisonSearches(of, 'range')
  }
  const [term] = condition.kind === 'tuples' && !condition.negated ? condition.terms : []
  return term && comparisonSearches(term.of, term.comparator === '=' ? 'equality' : 'range', term.folding)
}

function comparisonSearches(
  of: Expression,
  use: WantedSearch['use'],
  folding?: Folding,
): WantedSearch[] | undefined {
  const key = searchedKinds.includes(of.type.kind) ? wantedKey(of) : undefined
  if (!key || !folding) return key && [{ ...key, use }]
  const folded = ofText(key, (text) => foldedPair(of, text, folding).cell)
  return [folded, ...(folding.addsUnfolded ? [key] : [])].map((one) => ({ ...one, use }))
}

function patternSearches({
  of,
  operator,
  pattern,
  folding,
  possibleTexts,
}: Extract<Condition, { kind: 'pattern' }>): WantedSearch[] | undefined {
  if (possibleTexts === 'none') return []
  const hasOneText = !of.type.family.servedText || possibleTexts === 'cast'
  const key = of.kind === 'column' && printedKinds.includes(of.type.kind) && hasOneText && wantedKey(of)
  if (!key || !operator.endsWith('like') || pattern.kind !== 'parameter') return undefined
  const { ignoreCase, ignoreAccents, addsUnfolded } = folding
  const plain: WantedSearch = {
    ...ofText(key, (text) => collatedSql(text, of.type, folding)),
    use: 'pattern',
  }
  if (!ignoreCase && !ignoreAccents) return [plain]
  const folded: WantedSearch = {
    ...ofText(key, (text) => foldedPair(of, text, ignoreAccents ? folding : caseOnly(folding)).cell),
    use: 'pattern',
    alternative: ignoreAccents ? undefined : plain,
  }
  return addsUnfolded ? [folded, plain] : [folded]
}

function ofText(key: WantedKey, wrap: (text: Sql) => Sql): WantedKey {
  return { ...key, around: (column) => wrap(sql`${key.around?.(column) ?? column}::text`) }
}

/** The key as `create index` takes it. */
export function keySql({ column, around }: WantedKey): string {
  const name = identifier(column.sqlName)
  const text = around && compile(around(name)).text
  return !text || (text === `${name}::text` && column.type.name === 'text') ? name : `(${text})`
}

/** Whether an index's key has the same column, functions and collation. */
export function isSameKey({ column, around }: WantedKey, key: IndexKey): boolean {
  if (key.column !== column) return false
  const text = around ? compile(around('c')).text : 'c'
  const functions = text.match(/\b[a-z_]+(?=\()/g) ?? []
  // The last collation is the outermost.
  const named = [...text.matchAll(/collate (?:"[^"]*"\.)?"([^"]*)"/g)].at(-1)?.[1]
  const collation = named ?? (column.type.element ?? column.type).collationName?.name ?? 'default'
  // `citext` and `char(n)` compare otherwise than their casts to text.
  const isOwnClass = /^(citext|bpchar)_/.test(key.operatorClass)
  const wantsOwnClass = !around && ['citext', 'bpchar'].includes(column.type.name)
  return (
    functions.join() === key.functions.join() &&
    (key.collation === undefined ? !around : key.collation === collation) &&
    isOwnClass === wantsOwnClass
  )
}
