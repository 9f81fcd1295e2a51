// Timestamps as a clock in some zone shows them. No `Date` of the browser's own zone takes part, as that cannot hold
// an hour which the zone skips.

const isoTimestamp = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?([+-]\d\d:\d\d)?$/
const formats = new Map<string, Intl.DateTimeFormat>()

/** `YYYY-MM-DDTHH:MM:SS`. Infinities, and years that ISO cannot write, stay as they are. */
export function clockTime(timestamp: string, timeZone: string): string {
  const match = isoTimestamp.exec(timestamp)
  if (!match) return timestamp
  if (!match[1]) return timestamp.slice(0, 19)
  // Swedish writes a date and a time as ISO does, but for the T and the year's leading zeros.
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' })
  formats.set(timeZone, format)
  return format.format(new Date(timestamp)).replace(' ', 'T').padStart(19, '0')
}

/**
 * What to store for an edited clock time. Where the zone repeats an hour, that is the one with the offset that the value
 * had, as the server would always take the second.
 */
export function editedTimestamp(typed: string, before: unknown, timeZone: string): string {
  if (typeof before !== 'string' || !isoTimestamp.exec(before)?.[1]) return typed
  const shift = Date.parse(`${typed}Z`) - Date.parse(`${clockTime(before, timeZone)}Z`)
  const instant = new Date(Math.floor(Date.parse(before) / 1000) * 1000 + shift)
    .toJSON()
    ?.replace('Z', '+00:00')
  return instant && clockTime(instant, timeZone).startsWith(typed) ? instant : typed
}
