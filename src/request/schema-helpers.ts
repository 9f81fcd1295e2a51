// Zod building blocks for requests and settings. They accept the text forms that a URL or a variable gives.

import { z } from 'zod'
import { splitFields } from '../language/field.js'
import { ExactNumber, isRecord } from '../model/values.js'

/** Null is a meaningful value under these keys, and absence under all others. */
const nullableKeys = new Set(['value'])

/** The form in which a request's keys and words are compared. */
export function caseless(sent: string): string {
  return sent.trim().toLowerCase()
}

/** Respells an object's keys as the schema has them, and drops the null ones. */
export function normalizeKeys(
  keys: readonly string[],
): (input: unknown, context: z.RefinementCtx) => unknown {
  const exact = new Set(keys)
  const byLowerCase = new Map(keys.map((key) => [key.toLowerCase(), key]))
  return (input, context) => {
    if (!isRecord(input)) return input
    const sentKeys = Object.keys(input)
    if (sentKeys.every((key) => exact.has(key) && input[key] !== null)) return input
    const tidy = Object.create(null) as Record<string, unknown>
    for (const sent of sentKeys) {
      const key = byLowerCase.get(caseless(sent))
      if (key !== undefined && input[sent] === null && !nullableKeys.has(key)) continue
      if (key !== undefined && key in tidy)
        context.addIssue({ code: 'custom', path: [sent], message: 'is given twice' })
      // Zod skips `__proto__` silently, so it is respelt, to be refused like any other unknown key.
      tidy[key ?? (sent === '__proto__' ? '__proto__ ' : sent)] = input[sent]
    }
    return tidy
  }
}

/** An object that refuses unknown keys. */
export function strictObject<Shape extends z.ZodRawShape>(
  shape: Shape,
  known = Object.keys(shape),
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? known.join(keySeparator) : undefined),
  })
}

/** An `unrecognized_keys` issue carries the known keys as its message, joined with this. */
export const keySeparator = ' '

/** A closed object whose keys ignore case, and where null stands for an absent key. */
export function requestObject<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape, z.core.$strict>>> {
  return z.preprocess(normalizeKeys(Object.keys(shape)), strictObject(shape))
}

export function wholeNumber(least: number): z.ZodType<number> {
  return z.preprocess((input) => {
    const text = input instanceof ExactNumber ? input.text : input
    return typeof text === 'string' && /^\s*[+-]?\d+(\.\d+)?(e[+-]?\d+)?\s*$/i.test(text)
      ? Number(text)
      : input
  }, z.int().min(least))
}

export const flag: z.ZodType<boolean> = z.preprocess((input) => {
  const text = typeof input === 'string' ? caseless(input) : undefined
  return text === 'true' || text === 'false' ? text === 'true' : input
}, z.boolean())

/** One of some lower-case words, sent in any case. */
export function word<const Words extends readonly [string, ...string[]]>(
  words: Words,
): z.ZodType<Words[number]> {
  return z.preprocess((input) => (typeof input === 'string' ? caseless(input) : input), z.enum(words))
}

/** A list that may also come as one comma-separated text, or as its only item. */
export function fieldList<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.preprocess((input) => {
    if (typeof input === 'string') return splitFields(input)
    return isRecord(input) ? [input] : input
  }, z.array(item))
}

type WithAction = z.ZodObject<{ action: z.ZodType }, z.core.$strict>

/** An item of a batch: the one of several objects whose `action` it has. Keys and the action ignore case. */
export function byAction<const Options extends readonly [WithAction, ...WithAction[]]>(
  options: Options,
): z.ZodType<z.output<Options[number]>> {
  const tidyKeys = normalizeKeys(options.flatMap(({ shape }) => Object.keys(shape)))
  const actions = options.map(({ shape: { action } }) =>
    action instanceof z.ZodLiteral ? action.value : undefined,
  )
  const message = `must be ${actions.includes(undefined) ? 'absent or ' : ''}one of ${actions.filter(Boolean).join(', ')}`
  return z.preprocess(
    (input, context) => {
      const tidy = tidyKeys(input, context)
      if (!isRecord(tidy)) return tidy
      const action = typeof tidy.action === 'string' ? caseless(tidy.action) : tidy.action
      if (actions.includes(action as string)) return { ...tidy, action }
      context.addIssue({ code: 'custom', path: ['action'], message })
      return tidy
    },
    z.discriminatedUnion('action', options),
  )
}
