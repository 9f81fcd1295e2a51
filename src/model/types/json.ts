import { exact } from '../coerce/literal.js'
import { checkedText } from '../coerce/value.js'
import { once } from '../slices.js'
import { jsonTextAsSent, slicedJsonText } from '../values.js'
import { builtIn, type TypeFamily } from './family.js'

export const jsonbFamily: TypeFamily = {
  kind: 'json',
  includes: builtIn('jsonb'),
  operatorGroups: ['order', 'range', 'membership', 'fullText'],
  emptySql: (sql, cell) => sql`${cell} in ('""', '[]')`,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: (_type, sent, _options, pointer) => exact(coerceJson(sent, pointer)),
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: false,
  castVia: null,
  comparedAs: 'jsonb',
}

/** `json` stores text: the order of its keys, a key that repeats, and characters that `jsonb` refuses. */
export const jsonFamily: TypeFamily = {
  ...jsonbFamily,
  includes: builtIn('json'),
  coerce: (_type, sent) => exact(once(() => jsonTextAsSent(sent))),
  comparedAs: 'json',
}

function coerceJson(sent: unknown, pointer: string): string {
  const read = (): string => {
    const text = slicedJsonText(sent, pointer)
    return escapesOddCharacter(text) ? checkedText('\0', pointer) : text
  }
  return typeof sent === 'number' ? read() : once(read)
}

/** `JSON.stringify` writes NUL and half of a surrogate pair as escapes. */
function escapesOddCharacter(json: string): boolean {
  const escapes = /\\u(?:0000|d[89a-f])/g
  while (escapes.test(json)) {
    const start = json.lastIndexOf('\\', escapes.lastIndex - 1)
    let first = start
    while (json.charCodeAt(first - 1) === 0x5c) first--
    if ((start - first) % 2 === 0) return true
  }
  return false
}
