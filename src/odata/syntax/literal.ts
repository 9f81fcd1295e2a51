import { invalid, notServed } from '../errors.js'
import type { PrimitiveKind } from '../types.js'
import type { Scanner } from './scanner.js'
import type { Literal } from './tree.js'

const date = String.raw`-?\d{4,}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`
const hoursAndMinutes = String.raw`(?:[01]\d|2[0-3]):[0-5]\d`
const time = String.raw`${hoursAndMinutes}(?::(?:[0-5]\d|60)(?:\.\d{1,12})?)?`

/** A literal is never the start of a name, such as `nullable` or `true/x`. */
const word = (source: string, flags = 'i'): RegExp =>
  new RegExp(String.raw`(?:${source})(?![\p{L}\p{N}\p{M}_./'])`, `uy${flags}`)

const forms: readonly [PrimitiveKind, RegExp, ((text: string) => string)?][] = [
  ['null', word('null', '')],
  ['boolean', word('true|false'), (text) => text.toLowerCase()],
  ['guid', word(String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`)],
  // A space before the offset is a `+` that was not escaped.
  [
    'instant',
    word(`${date}T${time}(?:Z|[+ -]${hoursAndMinutes})`),
    (text) => text.replace(' ', '+').toUpperCase(),
  ],
  ['date', word(date)],
  ['time', word(time)],
  ['float', word('NaN|-?INF', ''), (text) => text.replace('INF', 'Infinity')],
  ['float', word(String.raw`[+-]?\d+(?:\.\d+)?e[+-]?\d+`), withoutPlus],
  ['decimal', word(String.raw`[+-]?\d+\.\d+`), withoutPlus],
  ['integer', word(String.raw`[+-]?\d+`), withoutPlus],
]

function withoutPlus(text: string): string {
  return text.replace(/^\+/, '')
}

export function parseLiteral(scanner: Scanner): Literal | undefined {
  if (scanner.sees("'")) return { kind: 'literal', type: 'text', text: parseString(scanner) }
  if (scanner.take(/duration(?=')/iy))
    return { kind: 'literal', type: 'interval', text: toInterval(parseString(scanner)) }
  if (scanner.sees(/(?:binary|geography|geometry)'/iy)) throw notServed('A binary or geographic literal')
  for (const [type, pattern, respell] of forms) {
    const text = scanner.match(pattern)?.[0]
    if (text !== undefined) return { kind: 'literal', type, text: respell?.(text) ?? text }
  }
  return undefined
}

export function parseString(scanner: Scanner): string {
  const pieces = [scanner.expect(/'[^']*'/y, 'a text with its closing quote')]
  while (scanner.sees("'")) pieces.push(scanner.expect(/'[^']*'/y, 'a closing quote'))
  return pieces.map((piece) => piece.slice(1, -1)).join("'")
}

const duration = /^(-?)P(?=.)(?:(\d{1,9})D)?(?:T(?=.)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d+(?:\.\d+)?)S)?)?$/i

/** Days become hours, as OData's day is 24 hours even where summer time starts. PostgreSQL wants a sign on each part. */
export function toInterval(text: string): string {
  const [, sign, days = 0, hours = 0, minutes = 0, seconds = 0] = duration.exec(text) ?? []
  if (sign === undefined)
    throw invalid('A duration has days, hours, minutes and seconds.', "Write it as duration'P1DT2H30M'.")
  return `PT${sign}${Number(days) * 24 + Number(hours)}H${sign}${minutes}M${sign}${seconds}S`
}
