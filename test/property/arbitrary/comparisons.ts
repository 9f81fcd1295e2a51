// An operator and a value that fit a type. Values hit the stored ones, or fall just beside them.
import fc from 'fast-check'
import { dates, decimals, ints, jsonScalars, texts, times } from '../world/data.js'
import { moods } from '../world/schema.js'
import { among, cached, merged, someOf, weighted } from './common.js'

const number = among([...ints, ...decimals, 9, 23, 2024, 30.5, 99999999999, '2', '2.25'])
const time = fc.oneof(
  among(dates),
  fc.tuple(among(times), among(['', '', 'Z', '+01:00', '-05:00'])).map((parts) => parts.join('')),
)

export const values = {
  int: number,
  numeric: number,
  text: among([...texts, 'REX', 'émile', 'f']),
  boolean: among([true, false, 'true', 'false']),
  mood: among([...moods, 'happy']),
  date: among([...dates, '2024-02-29']),
  timestamp: time,
  timestamptz: time,
  'json number': among([...decimals, 9, '2']),
  'json string': among([...texts, 30]),
  'json boolean': among([true, false, 'true']),
  'json mixed': among([...jsonScalars, 9]),
}

const elements = {
  'text[]': among(texts),
  'int[]': among([...ints, '2']),
  'json array': among([...decimals, '2']),
}

export const fragments = among(['re', 'RE', 'x', 'É', 'e', 'mile', '_', '%', '\\', "'", '0', '3', 'a'])
const patterns = among(['r%', 'R__', '%e%', 'a_b', 'a\\_b', '%\\%', '%\\\\%', '_mile', '%', ''])
const searches = among(['rex', 'fox red', '"red fox"', '"fox red"', 'rex or émile', 'red -fox', '-rex'])
const folding = someOf({ caseSensitive: fc.boolean(), accentSensitive: fc.boolean() })

const using = (operators, value?) =>
  fc.record({ operator: among(operators), ...(value && { value }) }, { noNullPrototype: true })

/** `""` is null on a column that is not text. */
export const valueOrNull = (type) => weighted([8, values[type]], [2, fc.constant(null)], [1, fc.constant('')])

function ordinary(type) {
  const end = fc.option(values[type], { freq: 6 })
  return weighted(
    [3, using(['eq', 'ne'], valueOrNull(type))],
    [3, using(['lt', 'lte', 'gt', 'gte'], values[type])],
    [2, using(['in', 'notIn'], fc.array(valueOrNull(type), { maxLength: 4 }))],
    [1, using(['between', 'notBetween'], fc.tuple(end, end))],
  )
}

const periods = among(dates.flatMap((date) => [4, 7, 10].map((length) => date.slice(0, length))))

const regexes = among(['', '^[a-m]', 'A|é', '(e|o).$', '[^a-z]{2}'])

const substring = using(
  ['contains', 'startsWith', 'endsWith', 'notContains', 'notStartsWith', 'notEndsWith'],
  fragments,
)

/** `{operator, value?}` for a field of the type. */
export const comparison = cached((type) => {
  const isText = type === 'text' || type === 'json string'
  const textual = fc.oneof(
    substring,
    using(['like', 'notLike'], patterns),
    using(['regex', 'notRegex'], regexes),
  )
  return weighted(
    [6, values[type] && ordinary(type)],
    [1, using(['isNull', 'isNotNull'])],
    [1, (values[type] || elements[type]) && using(['isEmpty', 'isNotEmpty'])],
    [6, isText && merged(fc.oneof(textual, ordinary('text')), folding)],
    [1, type === 'text' && using(['matches'], searches)],
    [2, /^(date|timestamp)/.test(type) && using(['within', 'notWithin'], periods)],
    [1, ['int', 'mood', 'date'].includes(type) && substring],
    [2, elements[type] && using(['has'], elements[type])],
    [3, elements[type] && using(['hasAny', 'hasAll'], fc.array(elements[type], { maxLength: 3 }))],
  )
})
