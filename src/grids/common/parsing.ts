// Helpers for validating a grid's request and looking up its operators.

import { z } from 'zod'
import { PgwhereError, quoted } from '../../model/errors.js'
import { suggest } from '../../model/names.js'
import { isRecord, scalarText } from '../../model/values.js'
import { caseless, normalizeKeys } from '../../request/schema-helpers.js'

export type GridObject<Output> = z.ZodType<Output> & { readonly out: { readonly shape: object } }

/** An object whose keys ignore case. Unknown keys are dropped, as each release of a grid adds some. */
export function gridObject<Shape extends z.ZodRawShape>(
  shape: Shape,
): GridObject<z.output<z.ZodObject<Shape>>> {
  return z.preprocess(normalizeKeys(Object.keys(shape)), z.object(shape))
}

/** An object keyed by column. Zod's own record would lose a column called `__proto__`. */
export const byColumn = z
  .unknown()
  .refine(isRecord, 'must be an object')
  .meta({ type: 'object' }) as z.ZodType<Record<string, unknown>>

/** Text, which a number may stand for. */
export const text: z.ZodType<string> = z.preprocess((input) => scalarText(input) ?? input, z.string())

/** Treats `''` and `'undefined'` as absent, which is how a form sends null and undefined. */
export function blankable<T>(schema: z.ZodType<T>): z.ZodOptional<z.ZodType<T | undefined>> {
  return z
    .preprocess((input) => (input === '' || input === 'undefined' ? undefined : input), schema.optional())
    .optional()
}

/** Finds a grid's operator by its name, in any case, and refuses others. */
export function operatorTable<Entry>(
  entries: Readonly<Record<string, Entry>>,
): (name: string, pointer: string) => Entry {
  const byName = new Map(Object.entries(entries).map(([name, meaning]) => [name.toLowerCase(), meaning]))
  return (name, pointer) => {
    const entry = byName.get(caseless(name))
    if (entry !== undefined) return entry
    throw new PgwhereError('unknown_operator', `${quoted(name)} is not supported here.`, {
      pointer,
      hint: suggest(name, Object.keys(entries)),
    })
  }
}

/** Stops after `count` matches. A text may hold millions, and one more than the limit is enough to refuse it. */
export function firstMatches(text: string, pattern: RegExp, count: number): string[] {
  const matches: string[] = []
  for (const [match] of text.matchAll(pattern)) if (matches.push(match) === count) break
  return matches
}

/** @param what Starts the sentence, as in "Pivoting". */
export function unsupported(what: string, pointer: string, hint: string): PgwhereError {
  return new PgwhereError('invalid_request', `${what} is not supported.`, { pointer, hint })
}
