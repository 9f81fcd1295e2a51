// Tables in memory that can be written to, with the constraints of the schema.
import { defaults, foreignKeys, keyOf, required, tables } from '../world/schema.js'
import { related } from './paths.js'

export const generatedKeys = ['people', 'pets', 'visits', 'clubs']

export const hasTwins = (values) => new Set(values.map((value) => JSON.stringify(value))).size < values.length

/**
 * A copy of the data for one request to change. The contract does not say which of a request's faults is
 * reported, so work goes on after one, and `refusals` gathers every error code that would be right.
 */
export function openStore(original, firstId) {
  const data = structuredClone(original)
  const refusals = new Set()
  const nextIds = {}
  const refuseIf = (isWrong, code) => isWrong && refusals.add(code)

  function change(table, row, fields) {
    for (const [column, value] of Object.entries(fields)) {
      const isComposite = value && tables[table].columns[column] === 'person_name'
      row[column] = isComposite ? { given_names: null, surname: null, ...row[column], ...value } : value
    }
    return row
  }

  function insert(table, fields) {
    const row = {
      ...Object.fromEntries(Object.keys(tables[table].columns).map((name) => [name, null])),
      ...defaults[table],
    }
    if (generatedKeys.includes(table) && !('id' in fields))
      row.id = nextIds[table] = (nextIds[table] ?? firstId - 1) + 1
    data[table].push(row)
    return change(table, row, fields)
  }

  function remove(table, rows) {
    for (const { child, parent, cascades } of foreignKeys) {
      if (cascades && parent === table)
        remove(
          child,
          rows.flatMap((row) => related(data, table, row, child)),
        )
    }
    data[table] = data[table].filter((row) => !rows.includes(row))
  }

  function checkConstraints() {
    for (const [table, { key }] of Object.entries(tables)) {
      const filled = [...key, ...(required[table] ?? [])]
      refuseIf(
        data[table].some((row) => filled.some((column) => row[column] === null)),
        'constraint_violation',
      )
      refuseIf(key.length > 0 && hasTwins(data[table].map((row) => keyOf(table, row))), 'conflict')
    }
    for (const { child, columns, up } of foreignKeys) {
      const linked = data[child].filter((row) => columns.every((column) => row[column] !== null))
      refuseIf(
        linked.some((row) => related(data, child, row, up).length === 0),
        'conflict',
      )
    }
  }

  const find = (table, key) => data[table].find((row) => String(keyOf(table, row)) === String(key))

  return { data, refusals, refuseIf, find, insert, change, remove, checkConstraints }
}
