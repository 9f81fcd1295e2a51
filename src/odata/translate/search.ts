import type { EntitySet } from '../entity-model.js'
import type { Search } from '../syntax/tree.js'
import { allOf, anyOf, type Filter, negated } from './filter.js'
import { quotedName } from './value.js'

/** A word or a phrase is found if one of the search fields holds it, in any case. */
export function searchFilter({ resource }: EntitySet, search: Search, chosen?: readonly string[]): Filter {
  const fields =
    chosen ??
    resource.searchFields ??
    resource.columns.filter(({ type }) => type.kind === 'text').map(({ name }) => quotedName(name))

  function translate(node: Search): Filter {
    if (typeof node === 'string')
      return anyOf(fields.map((field) => ({ field, operator: 'contains', value: node })))
    if (node.kind === 'not') return negated(translate(node.of))
    return (node.kind === 'and' ? allOf : anyOf)(node.operands.map(translate))
  }

  return translate(search)
}
