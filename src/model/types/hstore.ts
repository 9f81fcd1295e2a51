import { exact } from '../coerce/literal.js'
import { checkedText, coerceAsText, invalidValue, objectInText, slicedQuoting } from '../coerce/value.js'
import { pointerTo } from '../errors.js'
import { Joiner } from '../long-text.js'
import { foldKeys } from '../slices.js'
import { isRecord, scalarText } from '../values.js'
import { fromExtension, type TypeFamily, withEmptyText } from './family.js'
import { byOperator, infix } from './operation.js'
import { otherFamily } from './other.js'

const hasPairs = byOperator('@>')

export const hstoreFamily: TypeFamily = {
  ...otherFamily,
  ...withEmptyText,
  includes: fromExtension('hstore'),
  coerce: (type, sent, options, pointer) =>
    isRecord(sent) ? exact(pairsText(sent, pointer)) : coerceAsText(type, sent, options, pointer),
  containment: { has: (type, sent, ...rest) => hasPairs(type, pairsInText(sent) ?? sent, ...rest) },
  toJson: {
    name: 'json',
    sql: (sql, schema, cell) => sql`${schema}.hstore_to_jsonb(${cell})`,
    leakproof: true,
  },
  part: (_, key) => ({ operation: infix('->'), key }),
}

/** An object in JSON text. Its numbers are put in quotes first, so that they keep their digits. */
function pairsInText(sent: unknown): Record<string, unknown> | undefined {
  if (!objectInText(sent)) return undefined
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g
  return objectInText(scalarText(sent)?.replace(tokens, (token, number) => (number ? `"${token}"` : token)))
}

function pairsText(pairs: Record<string, unknown>, pointer: string): string {
  const addPair = (texts: Joiner, key: string): void => {
    if (pairs[key] === undefined) return
    const at = pointerTo(pointer, key)
    const value = scalarText(pairs[key])
    if (value === undefined && pairs[key] !== null)
      throw invalidValue('A value in an hstore cannot be a list or an object.', at)
    const inQuotes = (text: string): string => slicedQuoting(checkedText(text, at))
    texts.add(`${inQuotes(key)}=>${value === undefined ? 'NULL' : inQuotes(value)}`)
  }
  return foldKeys(
    pairs,
    () => new Joiner(),
    addPair,
    (texts) => texts.text(),
  )
}
