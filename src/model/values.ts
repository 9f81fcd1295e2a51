import { ExactNumber } from '../language/syntax-tree.js'
import { Joiner } from './long-text.js'
import { fold, foldKeys, unsliced } from './slices.js'

export { ExactNumber }

/** Unquoted text from a URL. Against JSON, where no column type decides, it may be a number or a boolean. */
export class BareText {
  constructor(readonly text: string) {}
}

/** Holds the text of a parsed object that has a key such as "30", which JavaScript moves before the others. */
export const sourceText = Symbol('sourceText')

type SourcedObject = { readonly [sourceText]?: string }

/** An object in a write's row data in which a key repeats. It is no record, and only a `json` cell takes it. */
export class RepeatedKeyObject {
  constructor(
    readonly text: string,
    /** Builds the error, given the object's own pointer. */
    readonly refusal: (pointer: string) => Error,
  ) {}
}

export function refuseRepeatedKey(value: unknown, pointer: string): void {
  if (value instanceof RepeatedKeyObject) throw value.refusal(pointer)
}

/** A verified caller's attributes, which policies read. */
export type Claims = Readonly<Record<string, unknown>>

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value)
}

/** The text of a single value, or undefined for null, a list or an object. */
export function scalarText(value: unknown): string | undefined {
  if (typeof value === 'string') return value
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value)
  if (value instanceof ExactNumber || value instanceof BareText) return value.text
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString()
  return undefined
}

const jsonLiteral = /^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$/

/** `JSON.stringify` that keeps every digit. */
export function jsonText(value: unknown): string {
  return typeof value === 'object' ? unsliced(() => slicedJsonText(value)) : slicedJsonText(value)
}

/**
 * `jsonText` for work that `inSlices` may interrupt.
 * @param pointer The value's place in the request, for refusing a repeated key.
 */
export function slicedJsonText(value: unknown, pointer = ''): string {
  refuseRepeatedKey(value, pointer)
  return textWith(value, (part) => slicedJsonText(part, pointer))
}

/** Like `slicedJsonText`, but an object keeps the order of its keys, and those that repeat. */
export function jsonTextAsSent(value: unknown): string {
  if (value instanceof RepeatedKeyObject) return value.text
  return (isRecord(value) && (value as SourcedObject)[sourceText]) || textWith(value, jsonTextAsSent)
}

function textWith(value: unknown, partText: (part: unknown) => string): string {
  if (typeof value === 'bigint' || Number.isFinite(value)) return String(value)
  if (value instanceof ExactNumber) return value.text
  if (value instanceof BareText)
    return jsonLiteral.test(value.text.trim()) ? value.text.trim() : JSON.stringify(value.text)
  if (isList(value))
    return fold(
      value,
      newJoiner,
      (items, item) => items.add(partText(item)),
      (items) => `[${items.text()}]`,
    )
  if (!isRecord(value)) return JSON.stringify(value) ?? 'null'
  const addMember = (members: Joiner, key: string): void => {
    if (value[key] !== undefined) members.add(`${JSON.stringify(key)}:${partText(value[key])}`)
  }
  return foldKeys(value, newJoiner, addMember, (members) => `{${members.text()}}`)
}

const newJoiner = (): Joiner => new Joiner()
