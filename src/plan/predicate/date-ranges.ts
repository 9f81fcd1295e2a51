/**
 * An index cannot serve `year(born_on) = 2024`, so the range of the column that it implies is added beside it:
 *
 *   born_on >= '2024-01-01' and born_on < '2025-01-01' and year(born_on) = 2024
 *
 * The comparison itself stays and decides. So the range need only be wide enough, whatever a zone's clocks do.
 */
import type { Comparator, Expression, Predicate } from '../ir/nodes.js'
import { compare } from '../ir/predicates.js'
import type { Scope } from '../planning.js'

const hour = 3_600_000
/** No time zone has ever been this far from UTC. */
const maxOffset = 16 * hour
/** The longest span of values that one result stands for. */
const spans: Readonly<Record<string, number>> = {
  hour: 2,
  day: 24,
  week: 7 * 24,
  month: 31 * 24,
  quarter: 92 * 24,
  year: 366 * 24,
}

/** Conditions on a column that hold wherever `subject comparator text` does. None if the subject is no such call. */
export function impliedRange(
  { planning, zone }: Scope,
  subject: Expression,
  comparator: Comparator,
  text: string,
): Predicate[] {
  if (subject.kind !== 'call' || !['year', 'date', 'startOf'].includes(subject.name)) return []
  const [first, second] = subject.args
  const argument = subject.name === 'startOf' ? second : first
  const column =
    argument?.kind === 'atTimeZone'
      ? argument.of
      : argument?.kind === 'call' && argument.name === 'midnight'
        ? argument.args[0]
        : argument
  const unit =
    subject.name === 'startOf' && first?.kind === 'parameter'
      ? planning.values[first.index]
      : subject.name === 'year'
        ? 'year'
        : 'day'
  const [, day, time = '00:00:00'] =
    /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d))?/.exec(subject.name === 'year' ? `${text}-01-01` : text) ?? []
  if (column?.kind !== 'column' || !day || day < '0100' || day > '9000' || text.endsWith('BC')) return []

  // The text of an hour may be in any zone, and a result is at most its span before the value that it is of.
  const margin =
    unit === 'hour' ? 2 * maxOffset : column.type.kind === 'timestamptz' && zone !== 'UTC' ? maxOffset : 0
  const start = Date.parse(`${day}T${time}Z`)
  const bound = (operator: Comparator, moment: number): Predicate => {
    const iso = new Date(moment).toISOString()
    return compare(
      column,
      operator,
      planning.bind(column.type, column.type.kind === 'date' ? iso.slice(0, 10) : iso),
    )
  }
  return [
    ...(comparator.startsWith('<') ? [] : [bound('>=', start - margin)]),
    ...(comparator.startsWith('>') ? [] : [bound('<', start + (spans[String(unit)] ?? 0) * hour + margin)]),
  ]
}
