import { PgwhereError, pointerTo } from '../model/errors.js'
import { unescaper } from '../model/long-text.js'
import { isList, isRecord } from '../model/values.js'
import { caseless } from './schema-helpers.js'

const unescapedKey = unescaper('~', { 0: '~', 1: '/' })

/** Respells an error's pointer to fit the request as it was sent: its keys' case, and its short forms. */
export function respellPointer(error: unknown, sent: unknown): unknown {
  if (!(error instanceof PgwhereError) || !error.pointer) return error
  let pointer = ''
  let node = sent
  for (const escaped of error.pointer.split('/').slice(1)) {
    const segment = unescapedKey(escaped)
    if (isList(node)) {
      pointer = pointerTo(pointer, segment)
      node = node[Number(segment)]
    } else if (isRecord(node)) {
      const wanted = segment.toLowerCase()
      const key = Object.hasOwn(node, segment)
        ? segment
        : Object.keys(node).find((candidate) => caseless(candidate) === wanted)
      // An object may stand for the list that holds only it.
      if (key === undefined && segment === '0') continue
      pointer = key === undefined || key === segment ? `${pointer}/${escaped}` : pointerTo(pointer, key)
      node = key === undefined ? undefined : node[key]
    } else break
  }
  error.pointer = pointer
  return error
}
