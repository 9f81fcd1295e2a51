// A condition means the same in a URL, with an operator's alias, and with names in another case.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { keyedTables, requestOn } from './arbitrary/common.js'
import { manyField, relatedAggregate, singleField } from './arbitrary/fields.js'
import { conditionOn, timeZone } from './arbitrary/filters.js'
import { queryAnswer } from './oracle/query.js'
import { property } from './world/check.js'
import { assertSamePage, openWorld } from './world/world.js'

const { load, api } = await openWorld(t)

const aliases = { eq: '==', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' }
const pascalCase = (field) => field.replace(/(?:^|_|(?<=[.(]))([a-z])/g, (_, letter) => letter.toUpperCase())

/** Text is quoted only where, left bare, it would read as something else. */
function inUrl(value, isJson) {
  const isMisread = typeof value === 'string' && (isJson ? /^(null|true|[\d.]*)$/ : /^(null)?$/).test(value)
  return isMisread ? `"${value}"` : String(value)
}

function urlFilter({ field, operator, value }) {
  const isJson = field.includes('prefs')
  const items = value === undefined ? [] : [value].flat().map((item) => inUrl(item, isJson))
  return [isJson ? field : pascalCase(field), aliases[operator] ?? operator.toUpperCase(), ...items].join(',')
}

/** A URL has no form for an empty list, or for the case and accent options. */
const fitsUrl = (condition) =>
  !('caseSensitive' in condition || 'accentSensitive' in condition) &&
  JSON.stringify(condition.value) !== '[]'

const requests = requestOn(keyedTables, (table) => {
  const condition = conditionOn(fc.oneof(singleField(table), manyField(table), relatedAggregate(table)))
  return fc.record({ filter: fc.array(condition.filter(fitsUrl), { minLength: 1, maxLength: 2 }), timeZone })
})

await property(
  t,
  'conditions in a URL',
  { load, arbitrary: requests, runs: 80 },
  async ({ table, request }, data) => {
    const search = new URLSearchParams([
      ...request.filter.map((condition) => ['Filter', urlFilter(condition)]),
      ['TimeZone', request.timeZone],
    ])
    const { status, body, text } = await api.get(`/query/${table}?${search}`)
    assert.equal(status, 200, `${search}: ${text}`)
    assertSamePage(body, queryAnswer(data, table, request))
  },
)
