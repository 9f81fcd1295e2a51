// Relative times such as `now-30d`, and the periods of `within`. Both are turned into ISO dates and times here.
import { CoercionError } from './literal.js'
import { parseDateTime } from './parse-time.js'
import { zoneOffset } from './time.js'

const minute = 60_000
const day = 24 * 60 * minute

/** The start of a relative time, in days from today. */
const dayNames: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 }

const units: Readonly<Record<string, { minutes?: number; days?: number; months?: number }>> = {
  min: { minutes: 1 },
  h: { minutes: 60 },
  d: { days: 1 },
  w: { days: 7 },
  mo: { months: 1 },
  y: { months: 12 },
}

// A step may start with a space, which is what an unescaped + in a URL decodes to.
const step = /\s*([-+ ])\s*(\d+)(min|mo|[hdwy])/g
const relativeTime = /^(now|today|yesterday|tomorrow)(.*)$/s

/**
 * A relative time as an ISO date, or as a time in UTC. Undefined if the text is not one. As in PostgreSQL, minutes
 * and hours are time that passes, while longer steps keep the time of day in `zone`.
 */
export function resolveRelativeTime(text: string, zone: string, now: () => number): string | undefined {
  const [, start, steps = ''] = relativeTime.exec(text.slice(0, 101).toLowerCase()) ?? []
  if (start === undefined) return undefined
  if (text.length > 100 || steps.replace(step, '') !== '') {
    throw new CoercionError(
      'is not a relative time',
      `Write it as now-30d or today+1w. The units are ${Object.keys(units).join(', ')}.`,
    )
  }
  // A whole day is held as its midnight in UTC, and any other time as the moment itself.
  let isDay = start !== 'now'
  let time = isDay ? today(zone, now()) + (dayNames[start] ?? 0) * day : now()
  for (const [, sign, digits, unit = ''] of steps.matchAll(step)) {
    const { minutes = 0, days = 0, months = 0 } = units[unit] ?? {}
    const count = Number(digits) * (sign === '-' ? -1 : 1)
    const moved = (wall: number): number => inCalendar(addMonths(wall, count * months) + count * days * day)
    if (minutes) time = inCalendar((isDay ? startOfDay(time, zone) : time) + count * minutes * minute)
    else if (isDay) time = moved(time)
    else if (count !== 0) time = momentOf(moved(wallClock(time, zone)), zone)
    isDay &&= !minutes
  }
  return isDay ? isoDate(time) : new Date(inCalendar(time)).toISOString()
}

/** Refuses `lastMonth` and `30 days ago` where one time is needed, with the forms that do work. */
export function refusePeriod(text: string): void {
  if (text.length > 100 || !/^(this|last|next)|ago$|^\d{4}(-q\d|-\d\d)?$/i.test(text)) return
  throw new CoercionError(
    'is not a date',
    'Write it as 2024-03-31 or now-30d. For a period such as lastMonth or 2024-03, use the operator within.',
  )
}

const shifts: Readonly<Record<string, number>> = { last: -1, this: 0, next: 1 }
const monthsIn: Readonly<Record<string, number>> = { month: 1, quarter: 3, year: 12 }

const periodHint =
  'Write a period such as today, yesterday, thisWeek, lastMonth, nextQuarter, thisYear, last7Days, next30Days, ' +
  '2024, 2024-Q1, 2024-03 or 2024-03-10.'

/** The first and the last day of a period, as ISO dates. Without `now`, only a period of the calendar is read. */
export function resolvePeriod(text: string, zone: string, now: (() => number) | undefined): string[] {
  if (text.length <= 100) {
    const name = text.toLowerCase()
    const days = calendarPeriod(name) ?? (now && relativePeriod(name, zone, now))
    if (days) return days.map(isoDate)
    const single = (now && resolveRelativeTime(text, zone, now)) ?? text
    if (/^\d{4}-\d\d-\d\d$/.test(single)) return Array<string>(2).fill(parseDateTime(single, false).date)
  }
  throw new CoercionError('is not a period', periodHint)
}

function calendarPeriod(name: string): number[] | undefined {
  const [, year, quarter, month] = /^(\d{4})(?:-q([1-4])|-(0[1-9]|1[0-2]))?$/.exec(name) ?? []
  if (year === undefined) return undefined
  const january = Date.parse(`${year}-01-01`)
  if (quarter) return monthsFrom(addMonths(january, (Number(quarter) - 1) * 3), 3)
  return month ? monthsFrom(addMonths(january, Number(month) - 1), 1) : monthsFrom(january, 12)
}

function relativePeriod(name: string, zone: string, now: () => number): number[] | undefined {
  const [, which = '', unit, count] =
    /^(this|last|next)(?:(week|month|quarter|year)|([1-9]\d*)days?)$/.exec(name) ?? []
  const shift = shifts[which]
  if (shift === undefined) return undefined
  const current = new Date(today(zone, now()))
  if (unit === undefined) {
    const far = +current + shift * (Number(count) - 1) * day
    return shift === 0 ? undefined : [Math.min(far, +current), Math.max(far, +current)]
  }
  const length = monthsIn[unit]
  if (length === undefined) {
    const monday = +current + (shift * 7 - ((current.getUTCDay() + 6) % 7)) * day
    return [monday, monday + 6 * day]
  }
  return monthsFrom(
    addMonths(current.setUTCDate(1), shift * length - (current.getUTCMonth() % length)),
    length,
  )
}

function monthsFrom(first: number, length: number): number[] {
  return [first, addMonths(first, length) - day]
}

/** A day that the month does not have becomes its last. */
function addMonths(wall: number, months: number): number {
  const date = new Date(wall)
  const dayOfMonth = date.getUTCDate()
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0)
  return date.setUTCDate(Math.min(dayOfMonth, date.getUTCDate()))
}

function today(zone: string, now: number): number {
  return Math.floor(wallClock(now, zone) / day) * day
}

/** What the zone's clocks show at a moment, as if it were a time in UTC. */
function wallClock(moment: number, zone: string): number {
  return moment + Math.round(zoneOffset(zone, moment) * minute)
}

/**
 * When the zone's clocks show a time. Like PostgreSQL, it takes the second of a time that is shown twice, and reads
 * one that is skipped by the offset before the change.
 */
function momentOf(wall: number, zone: string): number {
  const later = byOffsetAt(wall + day, wall, zone)
  return wallClock(later, zone) === wall ? later : byOffsetAt(wall - day, wall, zone)
}

/** A day with two midnights starts at the first. */
function startOfDay(midnight: number, zone: string): number {
  const earlier = byOffsetAt(midnight - day, midnight, zone)
  return wallClock(earlier, zone) === midnight ? earlier : momentOf(midnight, zone)
}

function byOffsetAt(moment: number, wall: number, zone: string): number {
  return wall - (wallClock(moment, zone) - moment)
}

function isoDate(midnight: number): string {
  return new Date(inCalendar(midnight)).toISOString().slice(0, 10)
}

function inCalendar(time: number): number {
  const year = new Date(time).getUTCFullYear()
  if (year >= 1 && year <= 9999) return time
  throw new CoercionError('reaches outside the years 1 to 9999')
}
