import fc from 'fast-check'
import { among, cached, merged, someOf, weighted } from './common.js'
import { comparison, fragments, valueOrNull, values } from './comparisons.js'
import { manyField, path, plainField, relatedAggregate, singleField } from './fields.js'

/** A condition on one of the fields. */
export const conditionOn = (fields) =>
  fields.chain(({ field, type, where }) =>
    comparison(type).map((rest) => ({ field, ...(where && { where }), ...rest })),
  )

/** An aggregate, half of the time with a `where`. */
export const narrowed = (aggregates, depth) =>
  aggregates.chain((aggregate) =>
    fc.oneof(
      fc.constant(aggregate),
      filter(aggregate.over, depth).map((where) => ({ ...aggregate, where })),
    ),
  )

const quantified = (table) =>
  fc
    .tuple(among(['any', 'all', 'none']), manyField(table))
    .map(([name, { field, type }]) => ({ field: `${name}(${field})`, type }))

const family = (type) => (type === 'int' ? 'numeric' : type)

const betweenFields = (table) =>
  fc
    .tuple(fc.oneof(singleField(table), manyField(table), quantified(table)), singleField(table))
    .filter(([a, b]) => values[a.type] && !a.type.startsWith('json') && family(a.type) === family(b.type))
    .chain(([{ field }, { field: valueField }]) =>
      among(['eq', 'ne', 'lt', 'lte', 'gt', 'gte']).map((operator) => ({ field, operator, valueField })),
    )

const tupleIn = (table) =>
  fc
    .array(
      singleField(table).filter(({ type }) => values[type]),
      { minLength: 2, maxLength: 3 },
    )
    .chain((fields) =>
      fc.record({
        field: fc.constant(fields.map(({ field }) => field)),
        operator: among(['in', 'notIn']),
        value: fc.array(fc.tuple(...fields.map(({ type }) => valueOrNull(type))), {
          maxLength: 30,
          size: 'max',
        }),
      }),
    )

function onRelation(table, depth) {
  return path(table, ({ steps }) => steps.length > 0).chain(({ steps, table: target, many, endsInMany }) => {
    const bare = [
      'any',
      'none',
      ...(many ? [] : ['isNull', 'isNotNull']),
      ...(endsInMany ? ['isEmpty', 'isNotEmpty'] : []),
    ]
    const field = fc.constant(steps.join('.'))
    return weighted(
      [1, fc.record({ field, operator: among(bare) })],
      [
        3,
        depth > 0 &&
          fc.record({ field, operator: among(['any', 'all', 'none']), value: filter(target, depth - 1) }),
      ],
    )
  })
}

/** One condition that goes through a relation, up or down. */
export const overRelation = cached((table) =>
  weighted(
    [3, conditionOn(plainField(path(table, ({ steps }) => steps.length > 0)))],
    [2, conditionOn(quantified(table))],
    [1, betweenFields(table)],
    [3, onRelation(table, 1)],
  ),
)

/** `and`, `or`, `not` and a bare list over the filters. */
export function logic(filters) {
  const list = fc.array(filters, { maxLength: 3 })
  return fc.oneof(list, fc.record({ and: list }), fc.record({ or: list }), fc.record({ not: filters }))
}

/** A filter on the table that nests at most `depth` levels. */
export const filter = cached((table, depth) =>
  weighted(
    [6, conditionOn(singleField(table))],
    [2, conditionOn(manyField(table))],
    [2, conditionOn(quantified(table))],
    [2, conditionOn(depth > 0 ? narrowed(relatedAggregate(table), depth - 1) : relatedAggregate(table))],
    [2, betweenFields(table)],
    [1, tupleIn(table)],
    [3, onRelation(table, depth)],
    [8, depth > 0 && logic(filter(table, depth - 1))],
  ),
)

export const timeZone = among(['UTC', 'America/New_York', 'Europe/Oslo', 'Asia/Kathmandu'])

function search(table) {
  const textField = plainField(path(table, () => true)).filter(({ type }) => type === 'text')
  const words = fc.array(fragments, { maxLength: 2 }).map((list) => list.join(' '))
  const searchFields = fc.array(
    textField.map(({ field }) => field),
    { minLength: 1, maxLength: 3 },
  )
  // These two have no text column to search by default.
  const needsFields = table === 'visits' || table === 'memberships'
  return fc.record(
    { search: words, searchFields },
    { requiredKeys: needsFields ? ['search', 'searchFields'] : ['search'] },
  )
}

/** The keys with which every read chooses its rows. */
export const matching = cached((table, depth) =>
  merged(
    weighted([1, fc.constant({})], [2, fc.record({ filter: filter(table, depth) })]),
    weighted([6, fc.constant({})], [1, search(table)]),
    someOf({ timeZone }),
  ),
)
