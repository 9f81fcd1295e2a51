import { pathSegment } from '../language/field.js'
import { PgwhereError } from '../model/errors.js'
import { repeat } from '../model/slices.js'
import type { MatchRequest } from '../request/read.js'
import type { Predicate, RowSource } from './ir/nodes.js'
import { always, and, or } from './ir/predicates.js'
import type { Scope } from './planning.js'
import { withinPolicy } from './policy/barrier.js'
import { planFilter } from './predicate/builder.js'
import { resolveField } from './resolve/field.js'
import { expressionOf } from './resolve/resolved-field.js'

/** The rows of a request's own resource that its policy, the filter and the search allow. */
export function planRowSource(scope: Scope, request: MatchRequest): RowSource {
  const filter = request.filter === undefined ? always : planFilter(scope, request.filter, '/filter')
  return {
    resource: scope.resource,
    alias: scope.alias,
    where: withinPolicy(scope, and([filter, planSearch(scope, request)])),
  }
}

function planSearch(scope: Scope, { search = '', searchFields }: MatchRequest): Predicate {
  if (search === '' && !searchFields) return always
  const { resource } = scope
  const fields = searchFields?.length
    ? searchFields
    : (resource.searchFields ??
      resource.columns.filter(({ type }) => type.kind === 'text').map(({ name }) => pathSegment(name)))
  const words = distinctWords(search, scope.planning.model.limits.conditions + 1)
  if (words.length === 0) {
    fields.forEach((field, index) =>
      expressionOf(resolveField(scope, { field }, '', { fieldPointer: `/searchFields/${index}` })),
    )
  }
  return and(words.map((word) => or(fields.map((field, index) => planWord(scope, word, field, index)))))
}

/** Stops at `max`, which is enough to refuse a text that may hold millions. */
function distinctWords(text: string, max: number): string[] {
  return repeat(
    () => ({ words: new Set<string>(), pattern: /\S+/g }),
    ({ words, pattern }) => {
      const word = pattern.exec(text)?.[0]
      return word !== undefined && words.add(word).size < max
    },
    ({ words }) => [...words],
    text.length,
  )
}

function planWord(scope: Scope, word: string, field: string, index: number): Predicate {
  try {
    return planFilter(scope, { field, operator: 'contains', value: word }, '')
  } catch (error) {
    if (error instanceof PgwhereError && error.pointer !== undefined) {
      error.pointer = ['/field', '/operator'].includes(error.pointer) ? `/searchFields/${index}` : '/search'
    }
    throw error
  }
}
