// Times are ISO text with six decimals, so they compare as text. An instant ends in +00:00.

const formats = new Map()

function offsetAt(milliseconds, zone) {
  if (!formats.has(zone)) {
    formats.set(zone, new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' }))
  }
  return offsetOf(formats.get(zone).format(milliseconds)) ?? 0
}

/** The offset that ends the text, in milliseconds. */
function offsetOf(text) {
  if (text.endsWith('Z')) return 0
  const [, sign, hours, minutes] = /([+-])(\d\d):(\d\d)$/.exec(text) ?? []
  return sign && Number(`${sign}1`) * (hours * 60 + Number(minutes)) * 60_000
}

const asIfUtc = (time) => Date.parse(`${time.slice(0, 19)}Z`)
const shift = (time, by) => new Date(asIfUtc(time) + by).toISOString().slice(0, 19) + time.slice(19, 26)

/** What a clock in the zone shows. A time without an offset is that already. */
export function wallClock(time, zone) {
  const offset = offsetOf(time)
  return offset === undefined ? time : shift(time, offsetAt(asIfUtc(time) - offset, zone) - offset)
}

/** The instant of a time, which is read in the zone unless it has an offset. */
export function instant(time, zone) {
  const offset = offsetOf(time) ?? offsetAt(asIfUtc(time) - offsetAt(asIfUtc(time), zone), zone)
  return `${shift(time, -offset)}+00:00`
}
