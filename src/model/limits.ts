import { PgwhereError } from './errors.js'

export const defaultLimits = {
  pageSize: 1000,
  bodyBytes: 8 * 1024 * 1024,
  depth: 32,
  conditions: 1000,
  pathRelations: 8,
  relations: 64,
  listValues: 100_000,
  writeRows: 10_000,
  responseBytes: 32 * 1024 * 1024,
  statementTimeoutMs: 10_000,
  exportTimeoutMs: 600_000,
}

export type Limits = Readonly<typeof defaultLimits>

/** How long the statements of one write may take together, over all its attempts. */
export function writeTimeoutMs({ statementTimeoutMs }: Limits): number {
  return 6 * statementTimeoutMs
}

/** @param what Completes "… is over the limit", as in "The page size". */
export function limitExceeded(
  limits: Limits,
  name: keyof Limits,
  what: string,
  pointer?: string,
): PgwhereError {
  return new PgwhereError('limit_exceeded', `${what} is over the limit of ${limits[name]}.`, {
    pointer,
    hint: `Ask for less, or raise limits.${name} in the server's settings.`,
  })
}

/** PostgreSQL cuts an identifier, or a value of type `name`, to this length. */
export const maxNameBytes = 63
