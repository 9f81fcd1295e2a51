/**
 * An index cannot serve `year(born_on) = 2024`, so such a comparison becomes a range of the column:
 *
 *   born_on >= '2024-01-01' and born_on < '2025-01-01'
 *
 * Where the range may not be exact, as on a day when the clocks change, it is made wide enough and the comparison stays
 * beside it to decide.
 */
import { zoneOffset } from '../../model/coerce/time.js'
import type { Comparator, Expression, Predicate } from '../ir/nodes.js'
import { and, compare } from '../ir/predicates.js'
import type { Scope } from '../planning.js'

const hour = 3_600_000
const day = 24 * hour
/** No time zone has ever been this far from UTC. */
const maxOffset = 16 * hour
const monthsIn: Readonly<Record<string, number>> = { month: 1, quarter: 3, year: 12 }

/** A call of `year`, `date` or `startOf` that stands for a span of a column's values. */
interface Truncation {
  readonly name: string
  readonly of: Extract<Expression, { kind: 'column' }>
  readonly unit: string
}

/** The truncation that an expression is, if comparisons on it become ranges. */
export function truncationOf({ planning }: Scope, subject: Expression): Truncation | undefined {
  // A cursor is tied to the plan of its sort, which must therefore not depend on indexes or on a zone's rules.
  if (planning.inSort || subject.kind !== 'call') return undefined
  const { name, args } = subject
  if (name !== 'year' && name !== 'date' && name !== 'startOf') return undefined
  const [first, second] = args
  let of = name === 'startOf' ? second : first
  if (of?.kind === 'atTimeZone') of = of.of
  else if (of?.kind === 'call' && of.name === 'midnight') of = of.args[0]
  const unit =
    name === 'startOf' && first?.kind === 'parameter'
      ? String(planning.values[first.index])
      : name === 'year'
        ? 'year'
        : 'day'
  return of?.kind === 'column' ? { name, of, unit } : undefined
}

/**
 * `subject comparator text`, with or as a range where the subject is a truncation.
 * @param plain Plans the comparison as it was written.
 */
export function asRange(
  scope: Scope,
  subject: Expression,
  comparator: Comparator,
  text: string,
  plain: () => Predicate,
): Predicate {
  const truncation = truncationOf(scope, subject)
  if (!truncation) return plain()
  const { name, of, unit } = truncation
  const [, date, time = '00:00:00'] =
    /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d))?/.exec(name === 'year' ? `${text}-01-01` : text) ?? []
  if (!date || date < '0100' || date > '9000' || text.endsWith('BC')) return plain()

  const [from, to] = wallClockRange(unit, comparator, Date.parse(`${date}T${time}Z`))
  const zone = of.type.kind === 'timestamptz' ? scope.zone : 'UTC'
  const bound = (operator: Comparator, value: string): Predicate =>
    compare(of, operator, scope.planning.bind(of.type, value))
  const range = (margin: number, suffix: string): Predicate[] => {
    const textAt = (wallClock: number): string => {
      const iso = new Date(wallClock).toISOString()
      return of.type.kind === 'date' ? iso.slice(0, 10) : `${iso.slice(0, 10)} ${iso.slice(11, 19)} ${suffix}`
    }
    return [
      ...(from === undefined ? [] : [bound('>=', textAt(from - margin))]),
      ...(to === undefined ? [] : [bound('<', textAt(to + margin))]),
    ]
  }

  const isExact =
    unit !== 'hour' &&
    [from, to].every((end) => end === undefined || keepsItsOffset(zone, end)) &&
    // `startOf` gives null for a date that no timestamp can hold.
    !(name === 'startOf' && of.type.kind === 'date' && to === undefined)
  if (!isExact || hasExpressionIndex(scope, of)) {
    // The text of an hour may be in any zone.
    const margin = unit === 'hour' ? 2 * maxOffset : zone === 'UTC' ? 0 : maxOffset
    return and([...range(margin, 'UTC'), plain()])
  }
  // The infinities have no year.
  const finite =
    name !== 'year' || comparator === '='
      ? []
      : [from === undefined ? bound('>', '-infinity') : bound('<', 'infinity')]
  return and([...range(0, zone), ...finite])
}

/** From which wall-clock time, and up to which, the start of a value's unit compares with `value` as asked. */
function wallClockRange(
  unit: string,
  comparator: Comparator,
  value: number,
): [number | undefined, number | undefined] {
  const [start, next] = unitAround(unit, value)
  const notBefore = start === value ? start : next
  if (comparator === '=') return [notBefore, next]
  if (comparator === '>=' || comparator === '>') return [comparator === '>' ? next : notBefore, undefined]
  return [undefined, comparator === '<' ? notBefore : next]
}

/** The start of the unit that holds a wall-clock time, and that of the next. */
function unitAround(unit: string, value: number): [number, number] {
  const date = new Date(value)
  const months = monthsIn[unit]
  if (months) {
    const first = date.getUTCMonth() - (date.getUTCMonth() % months)
    return [Date.UTC(date.getUTCFullYear(), first), Date.UTC(date.getUTCFullYear(), first + months)]
  }
  if (unit === 'hour') return [value, value + hour]
  const monday = value - ((date.getUTCDay() + 6) % 7) * day
  return unit === 'week' ? [monday, monday + 7 * day] : [value, value + day]
}

/** Whether the zone's clocks run evenly around a wall-clock time. Before 1970, the copies of IANA's data differ. */
function keepsItsOffset(zone: string, wallClock: number): boolean {
  if (zone === 'UTC') return true
  return wallClock > day && zoneOffset(zone, wallClock - day) === zoneOffset(zone, wallClock + day)
}

/** Such an index may be on the very call, which a range alone would leave unused. */
function hasExpressionIndex({ planning }: Scope, { alias, column }: Truncation['of']): boolean {
  const keys = planning.sources[alias]?.indexes.flatMap((index) => index.keys) ?? []
  return keys.some((key) => key.column === column && key.functions.length > 0)
}
