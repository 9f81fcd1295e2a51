import { replacer } from '../../model/long-text.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { ignoringCaseAndAccents, someContains } from '../common/filter-builders.js'
import { allOf, not, type OptionalFilter } from '../common/logic.js'
import { firstMatches, unsupported } from '../common/parsing.js'
import { type Column, columnAt, fieldOf } from './columns.js'
import type { DataTablesRequest, SentSearch } from './request.js'

/** A column's field is looked up only once there is something to search for. */
type Fields = () => readonly GridField[]

/** The global, group and column searches, which must all hold. */
export function searches(
  { search = {} }: DataTablesRequest,
  columns: readonly Column[],
  context: GridContext,
): OptionalFilter[] {
  const searchable = (among: readonly Column[]): GridField[] =>
    among
      .filter(({ path, searchable }) => path && searchable !== false)
      .map((column) => fieldOf(column, context))
  const everywhere: Fields = () =>
    context.environment.searchFields || columns.length === 0
      ? context.searchFields({ field: '/search/value' })
      : searchable(columns)
  const inGroups = (['groups', 'groupsFixed'] as const).flatMap((key) =>
    context.each(search[key], `/search/${key}`, (group, pointer) => {
      const among = context.each(group.columns, `${pointer}/columns`, (index, at) =>
        columnAt(columns, index, at),
      )
      return sentSearch(group.term, `${pointer}/term`, () => searchable(among), context)
    }),
  )
  const inColumns = columns.map((column) => {
    const fields: Fields = () => (column.searchable === false ? [] : [fieldOf(column, context)])
    return searchBox(column.search, `${column.pointer}/search`, fields, context)
  })
  return [searchBox(search, '/search', everywhere, context), ...inGroups, ...inColumns]
}

function searchBox(
  search: SentSearch = {},
  pointer: string,
  fields: Fields,
  context: GridContext,
): OptionalFilter {
  if (search.regex && search.value)
    throw unsupported(
      'A regular expression',
      `${pointer}/regex`,
      'Search for plain text, or use SearchBuilder.',
    )
  return allOf([
    sentSearch(search.value, `${pointer}/value`, fields, context),
    ...context.each(search.fixed, `${pointer}/fixed`, ({ term }, at) =>
      sentSearch(term, `${at}/term`, fields, context),
    ),
  ])
}

/** In place of a search that is a function, DataTables sends this very word, and nothing that tells the two apart. */
function sentSearch(
  term: string | undefined,
  pointer: string,
  fields: Fields,
  context: GridContext,
): OptionalFilter {
  if (term === 'function')
    throw unsupported('A search by a function', pointer, 'To search for the word, put it in double quotes.')
  return smartSearch(term, pointer, fields, context)
}

const phraseOrWord = /!?["\u201c][^"\u201c\u201d]+["\u201d]|[^ ]+/g

/** Every word or quoted phrase must be in some field, and none that follows a `!`. */
export function smartSearch(
  term = '',
  pointer: string,
  fields: Fields,
  context: GridContext,
): OptionalFilter {
  const words = context.each(
    firstMatches(term, phraseOrWord, context.environment.limits.conditions + 1),
    pointer,
    parseWord,
  )
  if (words.length === 0) return undefined
  const searched = fields()
    .filter(({ description }) => description.type)
    .map((field) => field.withSource({ ...field.source, value: pointer }))
  return allOf(
    words.map(({ text, excludes }) => {
      const found = someContains(searched, text, ignoringCaseAndAccents)
      return excludes ? not(found) : found
    }),
  )
}

const withoutQuotes = replacer({ '"': '' })

function parseWord(part: string): { text: string; excludes: boolean } | undefined {
  const excludes = part.startsWith('!')
  const text = withoutQuotes(part.slice(excludes ? 1 : 0).replace(/^\u201c(.*)\u201d$/s, '$1'))
  // While a user types "!word", its first letter alone would hide most rows.
  return text.length > (excludes ? 1 : 0) ? { text, excludes } : undefined
}
