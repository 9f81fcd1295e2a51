// Conditions over related rows: `any`, `all` and `none`, and whether a relation leads to any row at all.
import { operatorTable, type Quantifier } from '../../language/operators.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Hop, Predicate } from '../ir/nodes.js'
import { always, exists, not } from '../ir/predicates.js'
import type { Field } from '../resolve/resolved-field.js'
import { blank, blankIfNegated, isBlank } from './blank.js'
import type { Criterion } from './criterion.js'

/** Whether some (the default), all or none of the rows at the end of `hops` satisfy `where`. */
export function quantify(
  quantifier: Quantifier | undefined,
  hops: readonly Hop[],
  where: Predicate,
): Predicate {
  if (hops.length === 0) return quantifier === 'none' ? not(where) : where
  // "All rows pass" is "no row fails".
  const wanted = quantifier === 'all' ? not(where) : where
  let found = exists(hops, wanted)
  // If the filter on the related rows is blank, so is this one.
  if (isBlank(wanted)) found = blank(found)
  if (isBlank(not(wanted))) found = blankIfNegated(found)
  return quantifier === 'all' || quantifier === 'none' ? not(found) : found
}

/** `any`, `all` or `none` as an operator. Without a filter, the first and the last ask whether there are rows. */
export function planQuantifier(
  quantifier: Quantifier,
  hops: readonly Hop[],
  where: Predicate | undefined,
  pointer: string,
): Predicate {
  if (where) return quantify(quantifier, hops, where)
  if (quantifier === 'all') throw invalidValue('"all" needs a filter as its value.', `${pointer}/value`)
  return quantifier === 'any' ? exists(hops, always) : not(exists(hops, always))
}

/** `isEmpty` on any relation, `isNull` or `eq null` on a to-one, and their opposites. */
export function planPresence({ operator, value, pointer }: Criterion, field: Field): Predicate {
  const { hops, text, quantifier } = field
  const { negates } = operatorTable[operator]
  const positive = negates ?? operator
  const toOne = !hops.at(-1)?.many
  const asksForNull = positive === 'isNull' || (positive === 'eq' && value === null)
  if (positive !== 'isEmpty' && !(toOne && asksForNull)) {
    const { columns } = field.scope.resource
    const shown = [...columns.filter(({ type }) => type.kind === 'text').slice(0, 3), ...columns.slice(0, 1)]
    const example = [...new Set(shown)]
      .map(({ name }, at) => `${at === 0 ? ':' : ','} ${text.slice(0, 80)}.${name}`)
      .join('')
    throw new PgwhereError(
      'invalid_operator',
      `${quoted(text)} is a relation, which "${operator}" does not fit.`,
      {
        pointer: `${pointer}/operator`,
        hint: `Use any, all, none or ${toOne ? 'isNull' : 'isEmpty'}, or name one of its fields${example}.`,
      },
    )
  }
  // The last relation is what is tested. To-many steps before it are quantified, as in any other path.
  const split = hops.slice(0, -1).findLastIndex((hop) => hop.many) + 1
  const present = exists(hops.slice(split), always)
  return quantify(quantifier, hops.slice(0, split), negates ? present : not(present))
}
