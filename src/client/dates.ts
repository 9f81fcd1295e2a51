// `Date` objects for the server's dates and timestamps, and the way back. JSON writes a `Date` as an instant in UTC,
// which suits only a `timestamptz`: the others hold what a calendar or a clock shows.

import type { ResourceDescription } from '../language/answers.js'

/** A `Date` in the browser's zone, whose JSON is the server's own text for as long as it is not changed. */
export function toDate(text: string): Date {
  const kind = !text.includes('T') ? 'date' : /[+-]\d\d:\d\d$|Z$/.test(text) ? 'timestamptz' : 'timestamp'
  // `Date` reads a day alone as midnight in UTC, which is the day before in the Americas.
  const date = new Date(kind === 'date' ? `${text}T00:00` : text)
  const given = date.getTime()
  // The text holds what a `Date` cannot: microseconds, infinity, or an hour that the browser's clock skips.
  const toJSON = (): string => (Object.is(date.getTime(), given) ? text : localText(date, kind))
  return Object.defineProperty(date, 'toJSON', { value: toJSON })
}

/** The text that `toDate` reads as this `Date`, for a column of that kind. */
function localText(date: Date, kind: string | undefined): string {
  const instant = Date.prototype.toJSON.call(date)
  if (!instant || (kind !== 'date' && kind !== 'timestamp')) return instant
  const clock = new Date(0)
  clock.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate())
  clock.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds())
  const text = clock.toISOString().slice(0, -1)
  if (kind === 'timestamp') return text
  // Any other moment is left to the server, which takes midnight in UTC for that day and refuses the rest.
  const startsDay = new Date(date).setHours(0, 0, 0, 0) === date.getTime()
  return startsDay ? text.slice(0, text.indexOf('T')) : instant
}

/**
 * The fields that a client's sources give as `Date` objects. A grid's editor makes a new `Date`, and a store may copy
 * one, so any `Date` that is written to such a field is read in the browser's zone too.
 */
export class DateFields {
  readonly #names = new Map<string, Set<string>>()
  readonly #kinds = new Map<string, Map<string, string>>()
  readonly #describe: (resource: string) => Promise<ResourceDescription>

  constructor(describe: (resource: string) => Promise<ResourceDescription>) {
    this.#describe = describe
  }

  add(resource: string, fields: readonly string[] = []): void {
    this.#names.set(resource, new Set([...(this.#names.get(resource) ?? []), ...fields]))
  }

  /**
   * A row or a list of rows, with those dates as text. It is a promise only if there are any, so that other writes are
   * serialized before their caller can change them.
   */
  inRows(resource: string, rows: unknown): unknown {
    const names = [...(this.#names.get(resource) ?? [])]
    const datesOf = (row: unknown): [string, Date][] =>
      names.flatMap((name) => {
        const value = (row as Record<string, unknown> | undefined)?.[name]
        const isPlain = value instanceof Date && !Object.hasOwn(value, 'toJSON') && !isNaN(value.getTime())
        return isPlain ? [[name, value]] : []
      })
    if (![rows].flat().some((row) => datesOf(row).length > 0)) return rows
    return this.#kindsOf(resource).then((kinds) => {
      const rewrite = (row: unknown): unknown => ({
        ...(row as object),
        ...Object.fromEntries(datesOf(row).map(([name, date]) => [name, localText(date, kinds.get(name))])),
      })
      return Array.isArray(rows) ? rows.map(rewrite) : rewrite(rows)
    })
  }

  /** The same for a request with `rows`, `set` or `operations`, unless its `timeZone` says how to read them. */
  inRequest(request: unknown, resource = ''): unknown {
    const { rows, set, operations, timeZone } = (request ?? {}) as Record<string, unknown>
    if (timeZone) return request
    const replace = (key: string, part: unknown): unknown =>
      part instanceof Promise
        ? part.then((ready: unknown) => ({ ...(request as object), [key]: ready }))
        : request
    if (!Array.isArray(operations)) return replace(set ? 'set' : 'rows', this.inRows(resource, set ?? rows))
    const parts = operations.map((operation?: { resource?: string }) =>
      this.inRequest(operation, operation?.resource),
    )
    return parts.some((part) => part instanceof Promise) ? replace('operations', Promise.all(parts)) : request
  }

  async #kindsOf(resource: string): Promise<Map<string, string>> {
    const kinds =
      this.#kinds.get(resource) ??
      new Map((await this.#describe(resource)).fields.map(({ name, kind }) => [name, kind]))
    this.#kinds.set(resource, kinds)
    return kinds
  }
}
