// A filter means the same as JSON criteria and as a text.
import fc from 'fast-check'
import t from 'tap'
import { keyedTables, merged, requestOn, someOf } from './arbitrary/common.js'
import { quote } from './arbitrary/expressions.js'
import { filter, timeZone } from './arbitrary/filters.js'
import { queryAnswer } from './oracle/query.js'
import { property } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSamePage, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t)

const literal = (value) =>
  Array.isArray(value)
    ? `(${value.map(literal).join(', ')})`
    : typeof value === 'string'
      ? quote(value)
      : String(value)

function asText(filter) {
  const joined = (parts, word, empty) =>
    parts.length > 0 ? `(${parts.map(asText).join(` ${word} `)})` : empty
  if (Array.isArray(filter) || filter.and) return joined(filter.and ?? filter, 'and', 'true')
  if (filter.or) return joined(filter.or, 'OR', 'false')
  if (filter.not) return `not ${asText(filter.not)}`
  const { field, operator, value, valueField, where } = filter
  if (['any', 'all', 'none'].includes(operator)) return `${field}.${operator}(${value ? asText(value) : ''})`

  const subject = Array.isArray(field)
    ? `(${field.join(', ')})`
    : where
      ? field.replace(')', () => ` where ${asText(where)})`)
      : field
  const operand =
    valueField ??
    (value === undefined ? '' : /between/i.test(operator) ? value.map(literal).join(' and ') : literal(value))
  return ['caseSensitive', 'accentSensitive'].reduce(
    (text, option) => (filter[option] === undefined ? text : `${option}(${text}, ${filter[option]})`),
    `${subject} ${operator} ${operand}`,
  )
}

const requests = requestOn(keyedTables, (table) =>
  merged(fc.record({ filter: filter(table, 2) }), someOf({ timeZone })),
)

await property(
  t,
  'a filter and its text agree',
  { load, arbitrary: requests, runs: 200 },
  async ({ table, request }, data) => {
    const selecting = { ...request, select: tables[table].key }
    assertSamePage(
      await ask(table, { ...selecting, filter: asText(request.filter) }),
      queryAnswer(data, table, selecting),
    )
  },
)
