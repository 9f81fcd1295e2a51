// Follows the path of a URL, such as `people(1)/pets`, to the rows that it names.
import { PgwhereError, quoted } from '../model/errors.js'
import { limitExceeded } from '../model/limits.js'
import { suggest } from '../model/names.js'
import { type EntitySet, inverseOf, type Navigation } from './entity-model.js'
import { invalid } from './errors.js'
import type { Backend } from './exchange.js'
import { membersOf, partsOf, scalarOf } from './json-text.js'
import type { Segment } from './syntax/tree.js'
import { compare } from './translate/comparison.js'
import { allOf, type Filter } from './translate/filter.js'
import { literalValue, quotedName } from './translate/value.js'

export interface Target {
  readonly set: EntitySet
  readonly filter: readonly Filter[]
  /** A missing `entity` is not found, while a missing `related` one is null. */
  readonly kind: 'collection' | 'entity' | 'related'
  /** The segments after the last set or navigation property. */
  readonly rest: readonly Segment[]
}

export async function findTarget(
  backend: Backend,
  [first, ...rest]: readonly [Segment, ...Segment[]],
  timeZone: string | undefined,
): Promise<Target> {
  const { sets } = backend.entities
  const set = sets.get(first.name)
  if (!set) {
    throw new PgwhereError('unknown_resource', `There is no entity set ${quoted(first.name)}.`, {
      hint: suggest(first.name, [...sets.keys()]),
    })
  }
  const { limits } = backend.budget
  let target = withKey({ set, filter: [], kind: 'collection', rest }, first)
  for (let steps = 1; ; steps++) {
    const [segment, ...rest] = target.rest
    const navigation = target.kind !== 'collection' && segment && target.set.navigations.get(segment.name)
    if (!navigation) return target
    if (steps > limits.pathRelations)
      throw limitExceeded(limits, 'pathRelations', 'The number of relations in a path')
    const filter = [await relatedTo(backend, target, navigation, timeZone)]
    const kind = navigation.relation.many ? 'collection' : 'related'
    target = withKey({ set: navigation.target, filter, kind, rest }, segment)
  }
}

export function entityNotFound({ name }: EntitySet): PgwhereError {
  return new PgwhereError('not_found', `There is no such entity in ${quoted(name)}.`)
}

function withKey(target: Target, { name, key: sent }: Segment): Target {
  if (!sent) return target
  if (target.kind !== 'collection') throw invalid(`${quoted(name)} is one entity, and takes no key.`)
  const { key } = target.set
  const conditions = key.map((property) => {
    const part = sent.find(({ name }) => name === property.name || (name === undefined && key.length === 1))
    // A date would stand for a whole day of timestamps.
    if (
      !part ||
      sent.length !== key.length ||
      (part.value.type === 'date' && property.type.kind === 'instant')
    )
      throw invalid(
        `That is no key of ${quoted(name)}.`,
        `Write ${name}(${key.map(({ name }) => `${name}=…`).join()}).`,
      )
    const column = { text: quotedName(property.field), type: property.type, nullable: false }
    return compare('eq', column, literalValue(part.value))
  })
  return { ...target, kind: 'entity', filter: [...target.filter, ...conditions] }
}

/** Checks that an entity exists, and gives the filter for the rows that it reaches. */
async function relatedTo(
  backend: Backend,
  { set, filter }: Target,
  { relation, target }: Navigation,
  timeZone: string | undefined,
): Promise<Filter> {
  const keyOf = ({ key }: EntitySet): { field: string }[] => key.map(({ field }) => ({ field }))
  const inverse = inverseOf(set, relation)
  // With no relation that leads back, the related rows are named by their keys.
  const include = inverse ? [] : [{ field: relation.name, as: '@rows', select: keyOf(target) }]
  const request = { filter, select: keyOf(set), include, limit: 1, count: 'none', timeZone } as const
  const [row] = partsOf((await backend.query(set.resource.name, request)).rows)
  if (row === undefined) throw entityNotFound(set)
  if (inverse) return { field: quotedName(inverse.name), operator: 'any', value: allOf(filter) }
  const related = membersOf(row).get('@rows') ?? 'null'
  const rows = relation.many ? partsOf(related) : related === 'null' ? [] : [related]
  const value = rows
    .map(membersOf)
    .map((cells) => target.key.map(({ field }) => scalarOf(cells.get(field) ?? '')))
  return { field: target.key.map(({ field }) => quotedName(field)), operator: 'in', value }
}
