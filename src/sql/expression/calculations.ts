/**
 * The SQL of arithmetic, and of the conversions that the planner puts around arguments.
 *
 * A read never fails on a row's values. So wherever PostgreSQL would raise an error, a `case` first checks the
 * operands and gives null. The checks are in `float8`, which has room for any of them.
 */
import type { Calculation } from '../../plan/ir/nodes.js'
import { joined, literal, sql, type Sql } from '../fragment.js'
import { type CallSql, reusing } from './call.js'

/** The first and the last timestamp that PostgreSQL holds, in seconds since 1970, each less a year or so. */
const [minEpoch, maxEpoch] = ['-2.1083e11', '9.2242e12']
/** An interval's months and days are 32-bit integers, and its hours have about as much room. */
const maxIntervalPart = '2e9'

const infix =
  (operator: string): CallSql =>
  (_, left, right) =>
    sql`(${left} ${operator} ${right})`

export const calculationSql: Record<Calculation, CallSql> = {
  add: infix('+'),
  subtract: infix('-'),
  multiply: infix('*'),
  divide: (_, left, right) => sql`trim_scale(${left} / nullif(${right}, 0))`,
  modulo: (_, left, right) => sql`mod(${left}, nullif(${right}, 0))`,
  negate: (_, number) => sql`(- ${number})`,
  // NaN sorts above the infinities, and all three are safe to calculate with.
  inRange: reusing(
    (_, number) => sql`case when abs(${number}) < 1e10000 or abs(${number}) >= 'Infinity' then ${number} end`,
  ),
  wholeNumber: reusing(
    (_, number) =>
      sql`case when abs(${number}) <= 1e9 and ${number} = trunc(${number}) then ${number}::int4 end`,
  ),

  addDays: reusing(
    (_, date, days) => sql`case when ${days} is null then null when not isfinite(${date}) then ${date}
      when floor(${days}) + (${date} - date '2000-01-01') between -2451545 and 2145031948 and abs(${days}) < 2147483647
      then ${date} + floor(${clamped(days, '2147483647')})::int4 end`,
  ),
  daysBetween: (_, left, right) => sql`(${finite(left)} - ${finite(right)})`,
  midnight: reusing(
    (_, date) => sql`case when ${date} < '294276-01-01' or ${date} = 'infinity' then ${date}::timestamp end`,
  ),
  addInterval: reusing((_, moment, interval) =>
    withinCalendar(moment, interval, sql`${moment} + ${interval}`),
  ),
  // Days and months keep the zone's time of day, while hours are time that passes.
  addIntervalInZone: reusing((_, moment, interval, zone) => {
    const days = sql`date_trunc('day', ${interval})`
    const moved = sql`case when ${days}::text = '0'::interval::text then ${moment}
      else (${moment} at time zone ${zone} + ${days}) at time zone ${zone} end`
    return withinCalendar(moment, interval, sql`${moved} + (${interval} - ${days})`)
  }),
  timeBetween: reusing(
    (_, left, right) =>
      sql`case when abs(date_part('epoch', ${left}) - date_part('epoch', ${right})) < 9e12 then ${left} - ${right} end`,
  ),
  addToTime: reusing(
    (_, time, interval) =>
      sql`case when ${sizeOf(interval)} < ${maxIntervalPart} then ${time} + ${interval} end`,
  ),
  addIntervals: reusing(
    (_, left, right) =>
      sql`case when ${sizeOf(left)} + ${sizeOf(right)} < ${maxIntervalPart} then ${left} + ${right} end`,
  ),
  negateInterval: reusing(
    (_, interval) => sql`case when ${sizeOf(interval)} < ${maxIntervalPart} then - ${interval} end`,
  ),
  multiplyInterval: reusing(
    (_, interval, factor) =>
      sql`case when ${sizeOf(interval)}::numeric * abs(${factor}) < ${maxIntervalPart} then ${interval} * ${asFloat(factor)} end`,
  ),
  divideInterval: reusing(
    (
      _,
      interval,
      divisor,
    ) => sql`case when abs(${divisor}) < 1e100 and ${sizeOf(interval)}::numeric < ${maxIntervalPart} * abs(${divisor})
      then ${interval} / nullif(${asFloat(divisor)}, 0) end`,
  ),

  likePattern: (_, before, text, after) =>
    sql`(${before} || regexp_replace(${text}, ${literal('[\\\\%_]')}, ${literal('\\\\\\&')}, 'g') || ${after})`,
}

/** PostgreSQL casts a bound value while it plans, before any `case` can rule it out, so the cast must never fail. */
function clamped(number: Sql, bound: string): Sql {
  return sql`least(greatest(${number}, -${bound}), ${bound})`
}

function asFloat(number: Sql): Sql {
  return sql`round(${clamped(number, '1e100')}, 100)::float8`
}

/** An infinite date or timestamp as null. */
export function finite(moment: Sql): Sql {
  return sql`nullif(nullif(${moment}, 'infinity'), '-infinity')`
}

/** At least 1, and at least the largest of an interval's months, days and hours. */
function sizeOf(interval: Sql): Sql {
  const part = (unit: string): Sql => sql`abs(date_part('${unit}', ${interval}))`
  return sql`greatest(${part('year')} * 12 + 12, ${part('day')}, ${part('hour')})`
}

/** `sum`, if no step of adding the interval's months, days and hours can leave PostgreSQL's range. */
function withinCalendar(moment: Sql, interval: Sql, sum: Sql): Sql {
  const reach = (extreme: 'least' | 'greatest'): Sql => {
    const parts = Object.entries({ year: 31_556_952, day: 86_400, hour: 3600 }).map(
      ([unit, seconds]) => sql`${extreme}(date_part('${unit}', ${interval}), 0) * ${String(seconds)}`,
    )
    return sql`date_part('epoch', ${moment}) + ${joined(parts, ' + ')}`
  }
  return sql`case when isfinite(${interval}) and not isfinite(${moment}) then ${moment}
    when ${reach('least')} > ${minEpoch} and ${reach('greatest')} < ${maxEpoch} then ${sum} end`
}
