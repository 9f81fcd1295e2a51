/** A day of the calendar. Months count from 0, and the day of the week from the week's first day. */
interface Today {
  readonly year: number
  readonly month: number
  readonly day: number
  readonly dayOfWeek: number
}

/** The first and the last day, as UTC times. */
type Period = (today: Today) => [number, number]

const days =
  (from: number, to: number): Period =>
  ({ year, month, day }) => [Date.UTC(year, month, day + from), Date.UTC(year, month, day + to)]

const week =
  (shift: number): Period =>
  (today) =>
    days(shift * 7 - today.dayOfWeek, shift * 7 - today.dayOfWeek + 6)(today)

/** A month, a quarter or a year, by its `length` in months. */
const months =
  (length: number, shift: number): Period =>
  ({ year, month }) => {
    const first = month - (month % length) + shift * length
    return [Date.UTC(year, first, 1), Date.UTC(year, first + length, 0)]
  }

const lastMonths =
  (count: number): Period =>
  ({ year, month, day }) => [Date.UTC(year, month - count, day), Date.UTC(year, month, day)]

export const periods: Readonly<Record<string, Period>> = {
  today: days(0, 0),
  yesterday: days(-1, -1),
  tomorrow: days(1, 1),
  thisWeek: week(0),
  lastWeek: week(-1),
  nextWeek: week(1),
  thisMonth: months(1, 0),
  lastMonth: months(1, -1),
  nextMonth: months(1, 1),
  thisQuarter: months(3, 0),
  lastQuarter: months(3, -1),
  nextQuarter: months(3, 1),
  thisYear: months(12, 0),
  lastYear: months(12, -1),
  nextYear: months(12, 1),
  yearToDate: ({ year, month, day }) => [Date.UTC(year, 0, 1), Date.UTC(year, month, day)],
  last7Days: days(-7, 0),
  last30Days: days(-30, 0),
  last90Days: days(-90, 0),
  last6Months: lastMonths(6),
  last12Months: lastMonths(12),
  last24Months: lastMonths(24),
}

/**
 * The period's first and last day, as `YYYY-MM-DD`.
 *
 * @param firstDayOfWeek Monday is 1 and Sunday 7.
 */
export function daysOf(period: Period, today: string, firstDayOfWeek: number): string[] {
  const date = new Date(today)
  return period({
    year: date.getUTCFullYear(),
    month: date.getUTCMonth(),
    day: date.getUTCDate(),
    dayOfWeek: (date.getUTCDay() - firstDayOfWeek + 7) % 7,
  }).map((time) => new Date(time).toISOString().slice(0, 10))
}
