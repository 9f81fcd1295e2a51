// Each form of expression: its result type, the types of its arguments, its text, and its value in plain JavaScript.
// `of` gets the arguments' values, and then the zone. Unless a form has `takesNull`, a null argument makes it null.
import { compare } from './order.js'
import { instant, wallClock } from './time.js'

const day = 86_400_000
const utc = (date) => new Date(`${date.slice(0, 10)}T00:00Z`)
const plusDays = (date, days) => new Date(+utc(date) + days * day).toISOString().slice(0, 10)
const weekday = (date) => utc(date).getUTCDay() || 7
const digits = (start, end) => (time) => Number(time.slice(start, end))
const present = (values) => values.filter((value) => value !== null)
const ascending = (values) => present(values).toSorted((a, b) => compare('', a, b))
const microseconds = (moment) => Date.parse(`${moment.slice(0, 19)}Z`) * 1000 + Number(moment.slice(20, 26))

function isoWeek(date) {
  const thursday = plusDays(date, 4 - weekday(date))
  return Math.floor((+utc(thursday) - +utc(`${thursday.slice(0, 4)}-01-01`)) / day / 7) + 1
}

const form = (type, args, spell, of, takesNull = false) => ({ type, args, spell, of, takesNull })
const call = (name, type, args, of, takesNull?) =>
  form(type, args, (...texts) => `${name}(${texts.join(', ')})`, of, takesNull)
const infix = (symbol, type, args, of, takesNull?) =>
  form(type, args, (a, b) => `(${a} ${symbol} ${b})`, of, takesNull)

/** A function of the calendar takes a date, or a moment as the zone's clocks show it. */
const calendar = (name, type, of, before = '') => [
  form(
    type,
    ['date'],
    (date) => `${name}(${before}${date})`,
    (date) => of(`${date}T00:00:00`),
  ),
  form(
    type,
    ['moment'],
    (moment) => `${name}(${before}${moment})`,
    (moment, zone) => of(wallClock(moment, zone)),
  ),
]

const starts = {
  day: (time) => time.slice(0, 10),
  week: (time) => plusDays(time, 1 - weekday(time)),
  month: (time) => `${time.slice(0, 7)}-01`,
  quarter: (time) =>
    `${time.slice(0, 5)}${['01', '04', '07', '10'][Math.floor((digits(5, 7)(time) - 1) / 3)]}-01`,
  year: (time) => `${time.slice(0, 4)}-01-01`,
}

const formsOfType = (type) => [
  call('if', type, ['boolean', type, type], (when, a, b) => (when ? a : b), true),
  call('case', type, ['boolean', type, 'boolean', type], (p, a, q, b) => (p ? a : q ? b : null), true),
  call('coalesce', type, [type, type], (a, b) => a ?? b, true),
  call('nullIf', type, [type, type], (a, b) => (a === b ? null : a), true),
  call('least', type, [type, type], (a, b) => ascending([a, b]).at(0) ?? null, true),
  call('greatest', type, [type, type], (a, b) => ascending([a, b]).at(-1) ?? null, true),
  infix('=', 'boolean', [type, type], (a, b) => a === b, true),
  infix('!=', 'boolean', [type, type], (a, b) => a !== b, true),
  infix('<', 'boolean', [type, type], (a, b) => a !== null && b !== null && a < b, true),
  infix('>=', 'boolean', [type, type], (a, b) => a !== null && b !== null && a >= b, true),
  form(
    'boolean',
    [type, type, type],
    (a, b, c) => `(${a} not in (${b}, ${c}))`,
    (a, b, c) => a !== b && a !== c,
    true,
  ),
  form(
    'boolean',
    [type, type, type],
    (a, b, c) => `(${a} between ${b} and ${c})`,
    (a, b, c) => ![a, b, c].includes(null) && b <= a && a <= c,
    true,
  ),
  form(
    'boolean',
    [type],
    (a) => `(${a} is null)`,
    (a) => a === null,
    true,
  ),
]

// A `divisor` is 0 or a power of two, so that a quotient is exact in JavaScript too.
export const forms = [
  ...['number', 'text', 'date'].flatMap(formsOfType),
  infix('and', 'boolean', ['boolean', 'boolean'], (a, b) => !!a && !!b, true),
  infix('or', 'boolean', ['boolean', 'boolean'], (a, b) => !!a || !!b, true),
  form(
    'boolean',
    ['boolean'],
    (a) => `(not ${a})`,
    (a) => !a,
    true,
  ),
  infix(
    'contains',
    'boolean',
    ['text', 'text'],
    (a, b) => a !== null && b !== null && a.toLowerCase().includes(b.toLowerCase()),
    true,
  ),

  infix('+', 'number', ['number', 'number'], (a, b) => a + b),
  infix('-', 'number', ['number', 'number'], (a, b) => a - b),
  infix('*', 'number', ['number', 'number'], (a, b) => a * b),
  infix('/', 'number', ['number', 'divisor'], (a, b) => (b === 0 ? null : a / b)),
  infix('%', 'number', ['number', 'number'], (a, b) => (b === 0 ? null : a % b)),
  form(
    'number',
    ['number'],
    (a) => `(- ${a})`,
    (a) => -a,
  ),
  call('abs', 'number', ['number'], (a) => Math.abs(a)),
  call('floor', 'number', ['number'], (a) => Math.floor(a)),
  call('ceil', 'number', ['number'], (a) => Math.ceil(a)),
  call('round', 'number', ['number'], (a) => Math.sign(a) * Math.round(Math.abs(a))),
  form(
    'number',
    ['number'],
    (a) => `round(${a}, -1)`,
    (a) => Math.sign(a) * Math.round(Math.abs(a) / 10) * 10,
  ),
  call('bucket', 'number', ['number', 'divisor'], (a, width) =>
    width > 0 ? Math.floor(a / width) * width : null,
  ),
  call('number', 'number', ['text'], (text) => (/^-?\d+$/.test(text) ? Number(text) : null)),

  call('lower', 'text', ['text'], (text) => text.toLowerCase()),
  call('upper', 'text', ['text'], (text) => text.toUpperCase()),
  call('trim', 'text', ['text'], (text) => text.trim()),
  call('length', 'number', ['text'], (text) => text.length),
  call('concat', 'text', ['text', 'date', 'boolean'], (...parts) => parts.slice(0, 3).join(''), true),
  call('text', 'text', ['date'], (date) => date),
  call('replace', 'text', ['text', 'letter', 'letter'], (text, from, to) =>
    from ? text.split(from).join(to) : text,
  ),
  call('substring', 'text', ['text', 'divisor'], (text, start) => (start < 0 ? null : text.slice(start))),
  call('substring', 'text', ['text', 'divisor', 'divisor'], (text, start, length) =>
    start < 0 || length < 0 ? null : text.slice(start, start + length),
  ),
  call('indexOf', 'number', ['text', 'letter'], (text, part) => text.indexOf(part)),

  infix('+', 'date', ['date', 'divisor'], (date, days) => plusDays(date, days)),
  infix('-', 'date', ['date', 'divisor'], (date, days) => plusDays(date, -days)),
  infix('-', 'number', ['date', 'date'], (a, b) => (+utc(a) - +utc(b)) / day),
  form(
    'moment',
    ['moment'],
    (a) => `(${a} - '24 hours')`,
    (a) => plusDays(a, -1) + a.slice(10),
  ),
  form(
    'moment',
    ['moment'],
    (a) => `(${a} + '2 days')`,
    (a, zone) => {
      const shown = wallClock(a, zone)
      return instant(plusDays(shown, 2) + shown.slice(10), zone)
    },
  ),
  form(
    'moment',
    ['moment'],
    (a) => `startOf('hour', ${a})`,
    (a, zone) => instant(`${wallClock(a, zone).slice(0, 13)}:00:00.000000`, zone),
  ),
  form(
    'number',
    ['moment', 'moment'],
    (a, b) => `floor(days(${a} - ${b}) * 4)`,
    (a, b) => Math.floor((microseconds(a) - microseconds(b)) / (250 * day)),
  ),
  ...Object.entries(starts).flatMap(([unit, of]) => calendar('startOf', 'date', of, `'${unit}', `)),
  ...calendar('date', 'date', starts.day),
  ...calendar('year', 'number', digits(0, 4)),
  ...calendar('quarter', 'number', (time) => Math.ceil(digits(5, 7)(time) / 3)),
  ...calendar('month', 'number', digits(5, 7)),
  ...calendar('week', 'number', isoWeek),
  ...calendar('day', 'number', digits(8, 10)),
  ...calendar('weekday', 'number', weekday),
  ...calendar('hour', 'number', digits(11, 13)),
  ...calendar('minute', 'number', digits(14, 16)),
  ...calendar('second', 'number', digits(17, 19)),
  // All the data lies in the past.
  form(
    'boolean',
    ['moment'],
    (a) => `(${a} < now() and date(now()) = today())`,
    (a) => a !== null,
    true,
  ),
]

const sum = (values) => present(values).reduce((total, value) => total + value, 0)
const mean = (values) => (present(values).length > 0 ? sum(values) / present(values).length : null)

/** Each takes the values of a number in the order of their rows, nulls included. */
export const aggregates = {
  count: (values) => present(values).length,
  countDistinct: (values) => new Set(present(values)).size,
  sum,
  avg: mean,
  min: (values) => ascending(values).at(0) ?? null,
  max: (values) => ascending(values).at(-1) ?? null,
  median(values) {
    const sorted = ascending(values)
    return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1))
  },
  stddev(values) {
    const squares = present(values).map((value) => (value - mean(values)) ** 2)
    return squares.length > 1 ? Math.sqrt(sum(squares) / (squares.length - 1)) : null
  },
  first: (values) => values[0] ?? null,
  list: present,
}

/** Each takes the values of the groups that are compared, in order, and the index of one. */
export const windows = {
  share: (values, at) => (values[at] === null || sum(values) === 0 ? null : values[at] / sum(values)),
  running: (values, at) =>
    present(values.slice(0, at + 1)).length > 0 ? sum(values.slice(0, at + 1)) : null,
  previous: (values, at) => values[at - 1] ?? null,
  rank: (values, at) =>
    values[at] === null ? null : 1 + present(values).filter((value) => value > values[at]).length,
}
