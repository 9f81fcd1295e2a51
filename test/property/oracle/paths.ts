import { computed, parts, tables } from '../world/schema.js'
import { sortBy } from './order.js'

/** Sort keys that put a table's rows in key order. */
export function keyOrder(table, direction = 'asc') {
  const { key, columns } = tables[table]
  return key.map((column) => ({ type: columns[column], value: (row) => row[column], direction }))
}

/** The rows that one relation links to a row, in key order. */
export function related(data, table, row, name) {
  const { table: target, through, from, to } = tables[table].relations[name]
  const rows = through
    ? related(data, table, row, through[0]).flatMap((link) => related(data, through[0], link, through[1]))
    : data[target].filter((other) =>
        from.every((column, index) => row[column] !== null && row[column] === other[to[index]]),
      )
  return sortBy(rows, keyOrder(target))
}

export const dig = (value, keys) =>
  keys.reduce((outer, key) => (typeof outer === 'object' ? (outer?.[key] ?? null) : null), value)

/**
 * Reads a path such as `pets.0.person.name.surname`. `rows` gives the rows that it reaches, with null for a
 * missing to-one, `cell` its value in one of them, and `cells` all its values. A path that ends at a
 * relation has no `type`, and each of its values is a row or a list of rows. `compute` evaluates a
 * computed field.
 */
export function readPath(start, text, compute?) {
  const segments = text ? text.split('.') : []
  const steps = []
  let table = start
  while (tables[table].relations[segments[0]]) {
    const name = segments.shift()
    const relation = tables[table].relations[name]
    const position = /^\d+$/.test(segments[0]) ? Number(segments.shift()) : undefined
    steps.push({ table, name, position, many: relation.many && position === undefined })
    table = relation.table
  }
  const [column, ...inner] = segments
  const rule = computed[table]?.[column]
  const columnType = rule?.type ?? tables[table].columns[column]

  const follow = (data) => (rows, step) =>
    rows.flatMap((row) => {
      const found = row ? related(data, step.table, row, step.name) : []
      return step.many ? found : [found[step.position ?? 0] ?? null]
    })

  const cell = (row) => (rule && row ? compute(table, row, rule.like ?? rule.setting) : dig(row, segments))

  return {
    table,
    type: inner.length > 0 ? parts[columnType][inner.join('.')] : columnType,
    rows: (data, row) => steps.reduce(follow(data), [row]),
    cell,
    cells: (data, row) =>
      !column && steps.at(-1).many
        ? steps
            .slice(0, -1)
            .reduce(follow(data), [row])
            .map((owner) => follow(data)([owner], steps.at(-1)))
        : steps.reduce(follow(data), [row]).map(cell),
  }
}
