import { ListBuilder } from '../../model/array-literal.js'
import type { CoercedLiteral } from '../../model/coerce/literal.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError } from '../../model/errors.js'
import { forItems, mapItems, once } from '../../model/slices.js'
import { types } from '../../model/types.js'
import { isList } from '../../model/values.js'
import type { Comparator, Expression, Predicate, TupleTerm } from '../ir/nodes.js'
import { and, compare, isNull, not, or } from '../ir/predicates.js'
import { spend } from '../planning.js'
import { coerceOperand, compareLiteral, type Operand } from './comparison.js'
import { type Criterion, listOperand } from './criterion.js'
import { truncationOf } from './date-ranges.js'
import { comparisonFolding } from './folding.js'

/** Up to this length, a list whose items an index serves only one by one is spelled out. */
const shortList = 16

/** `in` on one field. */
export function planInList(criterion: Criterion, subject: Expression, items: readonly unknown[]): Predicate {
  const read = (item: unknown, pointer: string): Operand => coerceOperand(criterion, subject, item, pointer)
  if (items.length > shortList || !truncationOf(criterion.scope, subject))
    return anyOf(criterion, items, (item, pointer) => [read(item, pointer)])
  return or(
    items.map((item, index) => {
      const { of, literal } = read(item, `${criterion.pointer}/value/${index}`)
      return literal ? compareLiteral(criterion, of, 'eq', literal) : isNull(of)
    }),
  )
}

/** `in` and `notIn` on a list of fields. */
export function planTuples(criterion: Criterion, subjects: readonly Expression[]): Predicate {
  const { operator, pointer, condition } = criterion
  if ((operator !== 'in' && operator !== 'notIn') || condition.valueField !== undefined || condition.where) {
    throw new PgwhereError(
      'invalid_operator',
      'A list of fields takes only "in" or "notIn", with a list of tuples.',
      {
        pointer: `${pointer}/operator`,
      },
    )
  }
  if (criterion.pending) return and(subjects.map(isNull))
  const found = anyOf(criterion, listOperand(criterion), (tuple, at) => {
    if (!isList(tuple) || tuple.length !== subjects.length)
      throw invalidValue(`Each tuple needs ${subjects.length} values.`, at)
    return mapItems(subjects, (subject, index) =>
      coerceOperand(criterion, subject, tuple[index], `${at}/${index}`),
    )
  })
  return operator === 'in' ? found : not(found)
}

/** The values of one field, across the tuples of a group. */
interface Listed {
  readonly of: Expression
  /** Undefined for nulls. */
  readonly kind: CoercedLiteral['kind'] | undefined
  readonly texts: ListBuilder
  /** Where the values are whole days, the midnight that ends each. */
  readonly ends: ListBuilder | undefined
}

/**
 * Whether the fields equal any of the tuples. A null, a whole day and each JSON type need different SQL, so tuples
 * are grouped by where they have those, and each group is one join.
 */
function anyOf(
  criterion: Criterion,
  items: readonly unknown[],
  read: (item: unknown, pointer: string) => Operand[],
): Predicate {
  const pointer = `${criterion.pointer}/value`
  const groups = once(() => new Map<string, Listed[]>())
  // Planning that was interrupted starts with none of its limits used.
  if (groups.size > 1) spend(criterion.scope, 'conditions', groups.size - 1, pointer)
  forItems(items, (item, index) => {
    const tuple = read(item, `${pointer}/${index}`)
    if (tuple.some(({ literal }) => literal?.kind === 'above' || literal?.kind === 'below')) return
    const form = tuple.map(({ of, literal }) => (literal ? literal.kind + of.type.name : '')).join()
    let group = groups.get(form)
    if (!group) {
      if (groups.size > 0) spend(criterion.scope, 'conditions', 1, pointer)
      groups.set(form, (group = tuple.map(startListing)))
    }
    group.forEach(({ texts, ends }, position) => {
      const literal = tuple[position]?.literal
      if (literal) texts.add(literal.text)
      if (literal?.kind === 'day') ends?.add(literal.end)
    })
  })
  const forms = [...groups.keys()].sort()
  return or(forms.map((form) => planGroup(criterion, groups.get(form) ?? [])))
}

function startListing({ of, literal }: Operand): Listed {
  const kind = literal?.kind
  return { of, kind, texts: new ListBuilder(), ends: kind === 'day' ? new ListBuilder() : undefined }
}

function planGroup(criterion: Criterion, group: readonly Listed[]): Predicate {
  const { planning } = criterion.scope
  const nulls: Predicate[] = []
  const terms: TupleTerm[] = []
  for (const { of, kind, texts: starts, ends } of group) {
    const addTerm = (comparator: Comparator, listed: ListBuilder): void => {
      const texts = listed.list()
      // A list of arrays or of composites would come apart when it is unnested, and shapes have their own delimiter.
      const list = planning.bindList(
        of.type.element || of.type.attributes || !of.type.ordered || of.type.delimiter ? types.text : of.type,
        texts,
      )
      const folding = once(() => comparisonFolding(criterion, of.type, texts))
      const isShort = folding && group.length === 1 && of.kind === 'column' && texts.length <= shortList
      terms.push({ of, comparator, list, folding, count: isShort ? texts.length : undefined })
    }
    if (!kind) nulls.push(isNull(of))
    else addTerm(ends ? '>=' : '=', starts)
    if (ends) addTerm('<', ends)
  }
  const [term, ...others] = terms
  if (!term) return and(nulls)
  const simple =
    others.length === 0 && !term.folding && term.list.type === term.of.type && term.of.type.ordered
  return and([
    ...nulls,
    simple
      ? compare(term.of, '=', term.list)
      : { kind: 'tuples', negated: false, alias: planning.alias(), terms },
  ])
}
