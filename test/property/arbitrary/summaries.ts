import fc from 'fast-check'
import { among, merged, someOf, weighted } from './common.js'
import { aggregateField, isOrdered, manyField, path, singleField } from './fields.js'
import { conditionOn, logic, matching, narrowed } from './filters.js'
import { paging, sortItem } from './queries.js'

/** The sorts end in every value of the group, since the contract leaves ties open. */
const sortBy = (first, rest) => fc.tuple(...[...first, ...rest].map((field) => sortItem({ field })))

export function distinctRequest(table) {
  const field = fc
    .oneof(singleField(table), manyField(table))
    .filter((candidate) => isOrdered(candidate) || candidate.type.endsWith('[]'))
  return merged(
    field.map(({ field }) => ({ field })),
    someOf({ sort: fc.oneof(sortBy([], ['value']), sortBy(['count'], ['value'])) }),
    matching(table, 1),
    paging,
  )
}

function figures(table) {
  const figure = weighted(
    [1, aggregateField(path(table, ({ many }) => !many))],
    [1, narrowed(aggregateField(path(table, ({ steps }) => steps.length === 0)), 0)],
    [2, narrowed(aggregateField(path(table, ({ many }) => many)), 0)],
  )
  return fc
    .uniqueArray(figure, { minLength: 1, maxLength: 4, selector: ({ field }) => field })
    .map((list) => list.map((item, index) => (index % 2 ? { ...item, as: `figure${index}` } : item)))
}

export function aggregateRequest(table) {
  const groups = fc.uniqueArray(singleField(table).filter(isOrdered), {
    maxLength: 2,
    selector: ({ field }) => field,
  })
  const summary = fc.tuple(groups, figures(table)).chain(([keys, chosen]) => {
    const groupBy = keys.map(({ field }) => field)
    const select = chosen.map(({ field, as, where }) => ({
      field,
      ...(as && { as }),
      ...(where && { where }),
    }))
    const named = chosen.map(({ field, as, type }) => ({ field: as ?? field, type }))
    const condition = conditionOn(among([...named, ...keys]))
    const sort = among(named).chain(({ field }) => sortBy([field], groupBy))
    return merged(
      fc.constant({ groupBy, select }),
      someOf({ sort }),
      fc.oneof(
        someOf({ totals: fc.boolean() }),
        fc.record({ having: fc.oneof(condition, logic(condition)) }),
      ),
    )
  })
  return merged(summary, matching(table, 1), paging)
}
