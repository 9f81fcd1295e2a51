import { LRUCache } from 'lru-cache'
import type { PgType } from '../types.js'
import { type CoercedLiteral, CoercionError } from './literal.js'
import { parseDateTime, parseTime, type TimeOfDay } from './parse-time.js'

/** What PostgreSQL prints for the infinities and for years outside 1 to 9999. It reads them back itself. */
const beyondIso = /^[+-]?infinity$|^\d{4,7}-\d\d-\d\d(T[\d:.+]+)? BC$|^\d{5,7}-\d\d-\d\d(T[\d:.+]+)?$/i

/** Coerces to a date or a timestamp. A value without an offset, and a column without a time zone, are taken to be in `zone`. */
export function coerceDateTime(type: PgType, text: string, zone: string, lenient: boolean): CoercedLiteral {
  if (beyondIso.test(text)) return { kind: 'exact', text }
  const { date, time } = parseDateTime(text, lenient)
  const suffix = type.kind === 'timestamptz' ? ` ${zone}` : ''
  if (!time) {
    if (type.kind === 'date') return { kind: 'exact', text: date }
    const next = shifted(date, '00:00:00', 24 * 60).slice(0, -9)
    const start = (day: string): string =>
      (suffix && firstOfTwoMidnights(day, zone)) || `${day} 00:00:00${suffix}`
    return { kind: 'day', text: start(date), end: start(next) }
  }
  if (time.offset === undefined) return atTime(type, `${date} ${time.clock}`, time, suffix)
  if (type.kind === 'timestamptz') return atTime(type, `${date} ${time.clock}`, time, offsetText(time.offset))
  return atTime(
    type,
    shifted(date, time.clock, zoneOffset(zone, instant(date, time.clock, -time.offset)) - time.offset),
    time,
    '',
  )
}

export function coerceTimeOfDay(type: PgType, text: string): CoercedLiteral {
  if (/^24:00(:00)?$/.test(text)) return { kind: 'exact', text }
  const time = parseTime(text.slice(0, 100))
  if (time.offset !== undefined)
    throw new CoercionError('has an offset, which a time of day cannot take', 'Leave it out.')
  return atTime(type, time.clock, time, '')
}

/** A value finer than the type (past a microsecond, or a time of day against a date) lies `above` its truncation. */
function atTime(type: PgType, stamp: string, { fraction }: TimeOfDay, suffix: string): CoercedLiteral {
  if (type.kind === 'date') {
    const midnight = stamp.endsWith(' 00:00:00') && !/[1-9]/.test(fraction)
    return { kind: midnight ? 'exact' : 'above', text: stamp.slice(0, -9) }
  }
  const text = `${stamp}${fraction ? `.${fraction.slice(0, 6)}` : ''}${suffix}`
  return { kind: /[1-9]/.test(fraction.slice(6)) ? 'above' : 'exact', text }
}

/** Where the end of summer time repeats midnight, the day starts at the first. PostgreSQL would choose the second. */
function firstOfTwoMidnights(date: string, zone: string): string | undefined {
  if (zone === 'UTC' || date.length > 10) return undefined
  const offsetAt = (minutes: number): number => zoneOffset(zone, instant(date, '00:00:00', minutes))
  const before = offsetAt(-24 * 60)
  const isTwice = offsetAt(24 * 60) < before && offsetAt(-before) === before
  return isTwice ? `${shifted(date, '00:00:00', -before)}+00` : undefined
}

function offsetText(minutes: number): string {
  const size = Math.abs(minutes)
  return `${minutes < 0 ? '-' : '+'}${Math.floor(size / 60)}:${String(size % 60).padStart(2, '0')}`
}

/** Milliseconds since 1970, some minutes after a time in UTC. */
function instant(date: string, clock: string, minutes: number): number {
  return Date.parse(`${date}T${clock}Z`) + Math.round(minutes * 60_000)
}

/** `YYYY-MM-DD HH:MM:SS`, some minutes later. */
function shifted(date: string, clock: string, minutes: number): string {
  const moment = new Date(instant(date, clock, minutes))
  return moment.toISOString().slice(0, -5).replace(/^\+0*/, '').replace('T', ' ')
}

const offsetFormats = new LRUCache<string, Intl.DateTimeFormat>({
  max: 100,
  memoMethod: (timeZone) => new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }),
})

/** How many minutes the zone is ahead of UTC at a moment. */
export function zoneOffset(zone: string, moment: number): number {
  if (zone === 'UTC') return 0
  const formatted = offsetFormats.memo(zone).format(moment)
  const [, sign, hours = '0', minutes = '0', seconds = '0'] =
    /GMT(\D)(\d+):(\d+)(?::(\d+))?/.exec(formatted) ?? []
  return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes) + Number(seconds) / 60)
}

/** An ISO timestamp without an offset, as the instant that it is in `zone`. Of a time that comes twice, the later. */
export function instantOfWallClock(stamp: string, zone: string): string {
  if (zone === 'UTC') return `${stamp}Z`
  const [date, clock] = [stamp.slice(0, 10), stamp.slice(11, 19)]
  const offsetAt = (minutes: number): number => zoneOffset(zone, instant(date, clock, minutes))
  const after = offsetAt(24 * 60)
  const offset = offsetAt(-after) === after ? after : offsetAt(-24 * 60)
  if (Number.isInteger(offset)) return stamp + offsetText(offset).replace(/^(.)(?=\d:)/, (sign) => `${sign}0`)
  // The offset of a local mean time has seconds, which ISO 8601 cannot spell.
  return `${shifted(date, clock, -offset).replace(' ', 'T')}${stamp.slice(19)}Z`
}
