// Fields come as `{field, type}`, and aggregates also with the table that they reach, as `over`.
import fc from 'fast-check'
import { aggregates, scalars } from '../oracle/functions.js'
import { computed, hasKey, parts, tables } from '../world/schema.js'
import { among, cached, weighted } from './common.js'

/** Every path of `length` relations, as `{steps, table, many}`. */
const pathsOf = cached((start, length) => {
  if (length === 0) return [{ steps: [], table: start, many: false }]
  return pathsOf(start, length - 1).flatMap((path) =>
    Object.entries(tables[path.table].relations).flatMap(([name, { table, many }]) => [
      { steps: [...path.steps, name], table, many: path.many || many, endsInMany: many },
      ...(many && hasKey(table)
        ? [{ steps: [...path.steps, `${name}.${length % 2}`], table, many: path.many }]
        : []),
    ]),
  )
})

/** A path of up to three relations that passes `test`, more often a short one without a position. */
export function path(table, test) {
  const hasPosition = ({ steps }) => /\d/.test(steps.join('.'))
  const choices = [24, 24, 12, 4].flatMap((weight, length) => {
    const paths = pathsOf(table, length).filter(test)
    return [
      [weight, paths.filter((path) => !hasPosition(path))],
      [weight / 4, paths.filter(hasPosition)],
    ]
  })
  return weighted(...choices.map(([weight, paths]) => [weight, paths.length > 0 && among(paths)]))
}

/** A table's columns, the paths into them and its computed fields, as `[text, type]`. */
const leavesOf = (table) => [
  ...Object.entries(tables[table].columns).flatMap(([column, type]) => [
    [column, type],
    ...Object.entries(parts[type] ?? {}).map(([inner, innerType]) => [`${column}.${inner}`, innerType]),
  ]),
  ...Object.entries(computed[table] ?? {}).map(([name, { type }]) => [name, type]),
]

export const plainField = (paths) =>
  paths.chain(({ steps, table, many }) =>
    among(leavesOf(table)).map(([leaf, type]) => ({ field: [...steps, leaf].join('.'), type, table, many })),
  )

const dateParts = ['year', 'quarter', 'month', 'day', 'weekday', 'date']
const scalarsFor = {
  text: ['lower', 'upper', 'length'],
  int: ['abs'],
  numeric: ['abs'],
  date: dateParts,
  timestamp: [...dateParts, 'hour'],
  timestamptz: [...dateParts, 'hour'],
}

const sometimesInFunction = (fields) =>
  fc.tuple(fields, fc.nat(3), fc.nat(13)).map(([inner, chance, index]) => {
    const names = scalarsFor[inner.type]
    if (!names || chance < 3) return inner
    const name = names[index % names.length]
    return { ...inner, field: `${name}(${inner.field})`, type: scalars[name].type ?? inner.type }
  })

const plainTypes = ['int', 'numeric', 'text', 'mood', 'date', 'timestamp', 'timestamptz']

function aggregatesFor(type) {
  if (type === 'int' || type === 'numeric') return Object.keys(aggregates)
  return plainTypes.includes(type) ? ['count', 'countDistinct', 'min', 'max'] : ['count']
}

/** An aggregate of a field, or the count of the rows, at the end of one of the paths. */
export const aggregateField = (paths) =>
  weighted(
    [1, paths.map(({ steps, table }) => ({ field: `count(${steps.join('.')})`, type: 'int', over: table }))],
    [
      3,
      plainField(paths)
        .filter(({ type }) => !type.endsWith('[]'))
        .chain(({ field, type, table }) =>
          among(aggregatesFor(type)).map((name) => ({
            field: `${name}(${field})`,
            type: aggregates[name].type ?? type,
            over: table,
          })),
        ),
    ],
  )

/** A field with one value a row, not an aggregate. */
export const singleField = cached((table) =>
  sometimesInFunction(plainField(path(table, ({ many }) => !many))),
)

/** A field behind a to-many relation. */
export const manyField = cached((table) => sometimesInFunction(plainField(path(table, ({ many }) => many))))

/** An aggregate over one row's related rows. */
export const relatedAggregate = cached((table) =>
  sometimesInFunction(aggregateField(path(table, ({ many }) => many))),
)

/** The contract gives no order for arrays, composites, or JSON of mixed types. */
export const isOrdered = ({ type }) =>
  [...plainTypes, 'boolean', 'json number', 'json string', 'json boolean'].includes(type)
