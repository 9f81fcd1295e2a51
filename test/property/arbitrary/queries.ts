import fc from 'fast-check'
import { hasKey, tables } from '../world/schema.js'
import { among, cached, merged, someOf, weighted } from './common.js'
import { isOrdered, path, plainField, relatedAggregate, singleField } from './fields.js'
import { filter, narrowed } from './filters.js'

const ordering = someOf({ direction: among(['asc', 'desc']), nulls: among(['first', 'last']) })

/** A sort item in any of its spellings. */
export const sortItem = ({ field, where }) =>
  weighted(
    [1, !where && among([field, `-${field}`])],
    [1, ordering.map((rest) => ({ field, ...(where && { where }), ...rest }))],
  )

const ownColumn = (table) =>
  among(Object.entries(tables[table].columns).map(([field, type]) => ({ field, type })))

const oneValue = cached((table) =>
  weighted([4, ownColumn(table)], [3, singleField(table)], [2, narrowed(relatedAggregate(table), 0)]),
)

/** A sort by the fields that pass `test`. */
export const sort = (table, test = isOrdered) =>
  fc.array(oneValue(table).filter(test).chain(sortItem), { maxLength: 3 })

export const paging = merged(
  weighted(
    [4, someOf({ limit: fc.nat(12) })],
    [2, fc.record({ limit: fc.nat(8), offset: among([1, 1, 2, 3, 7, 14, 25]) })],
    [2, fc.record({ page: among([1, 1, 2, 2, 3, 9]), pageSize: fc.integer({ min: 1, max: 7 }) })],
  ),
  someOf({ count: among(['exact', 'estimate', 'none']) }),
)

/** Rows without a key come in no set order, so they are not nested. */
const isNestable = ({ steps, many }) => !steps.includes('notes') && !(many && /\.\d/.test(steps.join('.')))
const keyInAnswer = (item) => item.as ?? item.field ?? item
const head = (item) => keyInAnswer(item).split('.')[0]

function select(table) {
  const nestedPath = plainField(path(table, isNestable)).filter(
    ({ field, many }) => !(many && /\.\d/.test(field)),
  )
  const renamed = fc
    .tuple(oneValue(table), among(['a', 'b c', 'd"?']))
    .map(([{ field, where }, as]) => ({ field, as, ...(where && { where }) }))
  const item = weighted(
    [3, fc.oneof(oneValue(table), nestedPath).map(({ field }) => field)],
    [1, fc.constant('*')],
    [1, renamed],
  )
  return fc.uniqueArray(item, { minLength: 1, maxLength: 5, selector: keyInAnswer })
}

function include(table, depth) {
  const byPath = path(table, ({ steps }) => steps.length > 0 && !/notes|\d/.test(steps.join('.')))
  const relations = Object.entries(tables[table].relations).filter(([, relation]) => hasKey(relation.table))
  const withOptions = among(relations).chain(([field, { table: target, many }]) =>
    merged(
      fc.constant({ field }),
      someOf({ as: among(['x', 'y']), filter: filter(target, 0) }),
      someOf(many ? { sort: sort(target), limit: fc.nat(3), offset: fc.nat(1) } : {}),
      projection(target, depth - 1),
    ),
  )
  const item = weighted([1, byPath.map(({ steps }) => steps.join('.'))], [3, withOptions])
  return fc.uniqueArray(item, { minLength: 1, maxLength: 2, selector: head })
}

/** `select` and `include`, which never claim the same key. */
export const projection = cached((table, depth) =>
  someOf({ select: select(table), ...(depth > 0 && { include: include(table, depth) }) }).filter(
    ({ select = [], include = [] }) => !select.some((item) => include.map(head).includes(head(item))),
  ),
)
