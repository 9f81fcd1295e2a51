import { exact } from '../coerce/literal.js'
import { sentText } from '../coerce/value.js'
import { maxNameBytes } from '../limits.js'
import { builtIn, fromExtension, type TypeFamily } from './family.js'
import { declaredLength } from './modifiers.js'

// eslint-disable-next-line no-control-regex -- NUL is what this looks for.
const oddCharacter = /[\u0000\ud800-\udfff]/

export const textFamily: TypeFamily = {
  kind: 'text',
  includes: builtIn('text'),
  operatorGroups: ['fullText'],
  emptySql: (sql, cell) => sql`${cell} = ''`,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: (type, sent, _, pointer) => exact(sentText(type, sent, pointer)),
  isPlain: (sent, modifier) =>
    typeof sent === 'string' &&
    (modifier === undefined || sent.length <= declaredLength(modifier)) &&
    !oddCharacter.test(sent),
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'text',
}

export const citextFamily: TypeFamily = { ...textFamily, includes: fromExtension('citext') }

export const varcharFamily: TypeFamily = {
  ...textFamily,
  includes: builtIn('varchar'),
  misfit: tooLong,
  isLossless: false,
}

/** `char(n)`, whose trailing spaces are padding. */
export const paddedTextFamily: TypeFamily = {
  ...textFamily,
  includes: builtIn('bpchar'),
  servedText: { form: 'printed', besideCast: true },
  isPlain: () => false,
  misfit: (text, modifier) => tooLong(withoutPadding(text), modifier),
  isLossless: false,
  comparedAs: 'valueBytewise',
}

export const nameFamily: TypeFamily = {
  ...textFamily,
  includes: builtIn('name'),
  isPlain: () => false,
  misfit: (text) =>
    Buffer.byteLength(text) > maxNameBytes ? `is longer than ${maxNameBytes} bytes` : undefined,
  isLossless: false,
}

function tooLong(text: string, modifier: number | undefined): string | undefined {
  if (modifier === undefined) return undefined
  const max = declaredLength(modifier)
  const fits = text.length <= max || (text.length <= 2 * max && [...text].length <= max)
  return fits ? undefined : `is longer than ${max} character${max === 1 ? '' : 's'}`
}

function withoutPadding(text: string): string {
  let end = text.length
  while (text[end - 1] === ' ') end--
  return text.slice(0, end)
}
