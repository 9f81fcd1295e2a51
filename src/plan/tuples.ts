import { PgwhereError } from '../model/errors.js'
import { types } from '../model/types.js'
import { isList } from '../model/values.js'
import { listOf } from './cell.js'
import type { Criterion } from './claims.js'
import { type Operand, readOperand } from './comparison.js'
import { resolveField, singleValue } from './field.js'
import { comparisonFolding } from './folding.js'
import { and, compare, isNull, not, or } from './logic.js'
import type { Comparator, Predicate, TupleTerm, Value } from './nodes.js'
import { spend } from './planning.js'
import { invalidValue } from './read-value.js'

/** `in` on one field. */
export function planList(criterion: Criterion, cell: Value, items: readonly unknown[]): Predicate {
  return anyOf(criterion, items, (item, pointer) => [readOperand(criterion, cell, item, pointer)])
}

/** `in` and `notIn` on a list of fields. */
export function planTuples(criterion: Criterion, fields: readonly string[]): Predicate {
  const { scope, operator, pointer, condition } = criterion
  if ((operator !== 'in' && operator !== 'notIn') || condition.valueField !== undefined || condition.where) {
    throw new PgwhereError(
      'invalid_operator',
      'A list of fields takes only "in" or "notIn", with a list of tuples.',
      {
        pointer: `${pointer}/operator`,
      },
    )
  }
  spend(scope, 'conditions', fields.length - 1, `${pointer}/field`)
  const cells = fields.map((field, index) =>
    singleValue(resolveField(scope, { field }, pointer, { fieldPointer: `${pointer}/field/${index}` })),
  )
  if (criterion.pending) return and(cells.map(isNull))
  const found = anyOf(criterion, listOf(criterion), (tuple, at) => {
    if (!isList(tuple) || tuple.length !== cells.length)
      throw invalidValue(`Each tuple needs ${cells.length} values.`, at)
    return cells.map((cell, index) => readOperand(criterion, cell, tuple[index], `${at}/${index}`))
  })
  return operator === 'in' ? found : not(found)
}

/** Tuples that have their nulls, whole days and JSON types in the same places share one join. */
function anyOf(
  criterion: Criterion,
  items: readonly unknown[],
  read: (item: unknown, pointer: string) => Operand[],
): Predicate {
  const groups = new Map<string, Operand[][]>()
  items.forEach((item, index) => {
    const tuple = read(item, `${criterion.pointer}/value/${index}`)
    if (tuple.some(({ reading }) => reading?.kind === 'above' || reading?.kind === 'below')) return
    const form = tuple.map(({ of, reading }) => (reading ? reading.kind + of.type.name : '')).join()
    if (groups.get(form)?.push(tuple)) return
    if (groups.size > 0) spend(criterion.scope, 'conditions', 1, `${criterion.pointer}/value`)
    groups.set(form, [tuple])
  })
  const forms = [...groups.keys()].sort()
  return or(forms.map((form) => planGroup(criterion, groups.get(form) ?? [])))
}

function planGroup(criterion: Criterion, tuples: readonly Operand[][]): Predicate {
  const { planning } = criterion.scope
  const nulls: Predicate[] = []
  const terms: TupleTerm[] = []
  for (const [index, { of, reading }] of (tuples[0] ?? []).entries()) {
    const readings = tuples.flatMap((tuple) => tuple[index]?.reading ?? [])
    const addTerm = (comparator: Comparator, texts: string[]): void => {
      // A list of arrays or of composites would come apart when it is unnested, and boxes have their own separator.
      const list = planning.bindList(
        of.type.element || of.type.attributes || !of.type.ordered ? types.text : of.type,
        texts,
      )
      terms.push({ of, comparator, list, folding: comparisonFolding(criterion, of.type, texts) })
    }
    if (!reading) nulls.push(isNull(of))
    else
      addTerm(
        reading.kind === 'day' ? '>=' : '=',
        readings.map(({ text }) => text),
      )
    if (reading?.kind === 'day')
      addTerm(
        '<',
        readings.map((day) => (day.kind === 'day' ? day.end : day.text)),
      )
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
