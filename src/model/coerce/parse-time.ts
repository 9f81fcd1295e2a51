import { CoercionError } from './literal.js'

export interface TimeOfDay {
  /** `HH:MM:SS` */
  readonly clock: string
  /** The digits after the point. */
  readonly fraction: string
  /** Minutes east of UTC. */
  readonly offset: number | undefined
}

interface DateTime {
  /** `YYYY-MM-DD` */
  readonly date: string
  readonly time: TimeOfDay | undefined
}

const months = 'january february march april may june july august september october november december'.split(
  ' ',
)
const isoHint = 'Write it as 2024-03-31, or with a time as 2024-03-31T14:30:00Z.'

// An offset may start with a space, which is what an unescaped + in a URL decodes to.
const timePattern =
  /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([ap])\.?m\.?)?(?:\s?(z|utc|gmt)?(?:([+ -])(\d\d?)(?::?(\d\d))?)?)(?: \([^()]*\))?$/i

/** @param lenient Also takes the forms that people type, as long as they are unambiguous. */
export function parseDateTime(text: string, lenient: boolean): DateTime {
  if (text.length > 100) throw new CoercionError('is not a date', isoHint)
  const split = /(?:T|,?\s+)(?=\d\d?:\d\d)/i.exec(text)
  const datePart = split ? text.slice(0, split.index) : text
  const iso = /^(\d{4})-(\d\d)-(\d\d)$/.exec(datePart)
  const date = iso ? calendarDate(iso[1], iso[2], iso[3]) : lenient ? typedDate(datePart) : undefined
  if (date === undefined)
    throw new CoercionError(iso ? 'is not a day of the calendar' : 'is not a date', isoHint)
  return { date, time: split ? parseTime(text.slice(split.index + split[0].length)) : undefined }
}

export function parseTime(text: string): TimeOfDay {
  const [, hours, minutes, seconds = '00', fraction = '', half, utc, sign, offsetHours, offsetMinutes = '0'] =
    timePattern.exec(text) ?? []
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours)
  const fits = Number(hours) <= (half ? 12 : 23) && Number(minutes) < 60 && Number(seconds) < 60
  if (!fits || Number(offsetHours) > 15 || Number(offsetMinutes) > 59) {
    throw new CoercionError('has no valid time of day', 'Write the time as 14:30:00.')
  }
  const offset = sign
    ? (sign === '-' ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes))
    : utc
      ? 0
      : undefined
  return { clock: `${String(hour).padStart(2, '0')}:${minutes}:${seconds}`, fraction, offset }
}

function typedDate(text: string): string | undefined {
  const yearFirst = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text) ?? /^(\d{4})()(\d\d)(\d\d)$/.exec(text)
  if (yearFirst) return calendarDate(yearFirst[1], yearFirst[3], yearFirst[4])
  const [, first, separator, second, year] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/.exec(text) ?? []
  if (separator === undefined) return dateWithMonthName(text)
  const dayFirst = calendarDate(year, second, first)
  const monthFirst = separator === '.' ? undefined : calendarDate(year, first, second)
  if (dayFirst && monthFirst && dayFirst !== monthFirst) {
    throw new CoercionError(`may mean ${monthFirst} or ${dayFirst}`, `Write ${monthFirst} or ${dayFirst}.`)
  }
  return dayFirst ?? monthFirst
}

function dateWithMonthName(text: string): string | undefined {
  const words = text
    .toLowerCase()
    .split(/[\s,./-]+/)
    .filter((word) => !/^$|^of$|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*$/.test(word))
  const month =
    months.findIndex((name) => words.some((word) => word.length >= 3 && name.startsWith(word))) + 1
  const year = words.find((word) => /^\d{4}$/.test(word))
  const day = words.find((word) => /^\d\d?(st|nd|rd|th)?$/.test(word))
  return words.length === 3 ? calendarDate(year, String(month), day?.replace(/\D+/, '')) : undefined
}

function calendarDate(year = '', month = '', day = ''): string | undefined {
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
  const parsed = new Date(`${date}T00:00:00Z`)
  return year !== '0000' && parsed.getUTCDate() === Number(day) ? date : undefined
}
