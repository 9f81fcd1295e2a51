import assert from 'node:assert/strict'

export interface Body {
  readonly data?: unknown
  readonly total?: number
  readonly page?: { readonly total: number | null }
  readonly errors?: unknown
}

/** Evens out what contenders spell differently: dates, decimals as text and the case of enum labels. */
function plain(value: unknown, key?: string): unknown {
  if (Array.isArray(value)) return value.map((item) => plain(item))
  if (value && typeof value === 'object')
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, plain(item, name)]))
  if (typeof value !== 'string') return value
  if (key === 'species') return value.toLowerCase()
  if (/^\d{4}-\d\d-\d\d/.test(value)) return Date.parse(value)
  return /^\d+(\.\d+)?$/.test(value) ? Number(value) : value
}

/** The rows and the total of any contender's answer. */
export function essence(body: Body): { rows: unknown[]; total: number | null } {
  assert.equal(body.errors, undefined)
  // GraphQL has an envelope of its own, inside which the queries here name a page as the others do.
  const { data, total, page } = (body.data as { envelope?: Body }).envelope ?? body
  const rows = (data as { row?: unknown }).row ?? data
  return { rows: [plain(rows)].flat(), total: page?.total ?? total ?? null }
}

export function assertSame(actual: unknown, expected: unknown, what: string): void {
  try {
    assert.deepEqual(actual, expected)
  } catch (error) {
    // A message given to the assertion would replace its list of differences.
    throw new Error(`${what}: ${(error as Error).message}`, { cause: error })
  }
}
