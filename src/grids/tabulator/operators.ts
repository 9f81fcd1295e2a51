import { joinFilters } from '../../language/join-filters.js'
import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { splitLazily } from '../../model/long-text.js'
import { isList } from '../../model/values.js'
import type { GridField } from '../common/field.js'
import {
  empty,
  type FilterBuilder,
  negate,
  oneOf,
  textMatch,
  textOf,
  typedComparison,
} from '../common/filter-builders.js'
import { allOf, anyOf, isUnfilled, matchAll, not, type OptionalFilter } from '../common/logic.js'
import { firstMatches, operatorTable, unsupported } from '../common/parsing.js'

type FilterType = (field: GridField, value: unknown) => OptionalFilter

const equals: FilterBuilder = (field, value) => oneOf(field, [value])

const comparison =
  (operator: Operator): FilterType =>
  (field, value) =>
    isUnfilled(value) ? undefined : typedComparison(operator)(field, value)

const likeness =
  (operator: Operator): FilterBuilder =>
  (field, value) =>
    value === null ? field.is('isNull') : textMatch(operator)(field, value)

/** One more word than the limit allows, so splitting can stop there. */
const tooMany = ({ context }: GridField): number => context.environment.limits.conditions + 1

/** An empty keyword, as after a trailing space, is part of every cell. */
function keywords(field: GridField, value: unknown): Filter {
  const text = textOf(field, value ?? '')
  if (/^$|^ | $| {2}/.test(text)) return matchAll
  return anyOf(text.split(' ', tooMany(field)).map((word) => field.is('contains', word)))
}

/** An empty list, which a URL cannot even carry, lets every row pass. */
function inList(field: GridField, value: unknown): Filter {
  if (value === null || (isList(value) && value.length === 0)) return matchAll
  if (!isList(value)) throw field.wrongValue('a list')
  return oneOf(field, value)
}

const signs: Readonly<Record<string, Operator>> = { '<=': 'lte', '>=': 'gte', '<': 'lt', '>': 'gt' }

/**
 * Tabulator's `smart` filter: `.` is not empty, `!` is empty, `=x` and `>x` compare, and other words must all occur.
 */
function smart(field: GridField, value: unknown): Filter {
  const search = textOf(field, value ?? '').trim()
  if (search === '.') return not(empty(field))
  if (search === '!') return empty(field)
  if (search.startsWith('=')) return equals(field, search.slice(1).trim())
  const sign = /^[<>]=?/.exec(search)?.[0] ?? ''
  const operator = signs[sign]
  if (operator) return typedComparison(operator)(field, search.slice(sign.length).trim())
  if (!search.includes(' ')) return field.is('contains', search)
  const words = firstMatches(search, /(?<!\S)(?!(?:AND|OR)(?!\S))\S+/g, tooMany(field))
  return allOf(field.context.each(words, field.valuePointer, (word) => smart(field, word))) ?? matchAll
}

/** Tabulator's `smarter` filter: `smart` terms joined by AND and OR, from left to right and with no precedence. */
function smarter(field: GridField, value: unknown): Filter {
  // The text may hold millions of terms. The limit on conditions ends the loop long before that.
  const parts = splitLazily(textOf(field, value ?? '').trim(), /\s(AND|OR)(?=\s)/gi)
  const nextPart = (): string | undefined => parts.next().value
  const first = nextPart()
  if (!first) return matchAll
  let terms: OptionalFilter[] = [smart(field, first)]
  let logic: 'and' | 'or' = 'and'
  for (let word, depth = 1; (word = nextPart());) {
    const next = word.toLowerCase() === 'or' ? 'or' : 'and'
    if (next !== logic) {
      field.context.checkDepth(++depth, field.valuePointer)
      terms = [joinFilters(logic, terms)]
      logic = next
    }
    terms.push(smart(field, nextPart()))
  }
  return joinFilters(logic, terms) ?? matchAll
}

const refused =
  (what: string): FilterType =>
  ({ source }) => {
    throw unsupported(what, source.operator ?? source.field, 'Use like, starts, ends, keywords or in.')
  }

export const filterType = operatorTable<FilterType>({
  '=': equals,
  '!=': negate(equals),
  '<': comparison('lt'),
  '<=': comparison('lte'),
  '>': comparison('gt'),
  '>=': comparison('gte'),
  like: likeness('contains'),
  starts: likeness('startsWith'),
  ends: likeness('endsWith'),
  keywords,
  in: inList,
  smart,
  smarter,
  regex: refused('A regular expression'),
  function: refused('A filter function'),
})
