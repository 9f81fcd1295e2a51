import { PgwhereError, pointerTo } from '../model/errors.js'
import { isList, isRecord } from '../model/values.js'
import { caseless } from './parts.js'

/** Respells an error's pointer to fit the request as it was sent: its keys' case, and its short forms. */
export function locate(error: unknown, sent: unknown): unknown {
  if (!(error instanceof PgwhereError) || !error.pointer) return error
  let pointer = ''
  let node = sent
  for (const escaped of error.pointer.split('/').slice(1)) {
    const segment = escaped.replaceAll('~1', '/').replaceAll('~0', '~')
    if (isList(node)) {
      pointer = pointerTo(pointer, segment)
      node = node[Number(segment)]
    } else if (isRecord(node)) {
      const key = Object.hasOwn(node, segment)
        ? segment
        : Object.keys(node).find((candidate) => caseless(candidate) === segment.toLowerCase())
      // An object may stand for the list that holds only it.
      if (key === undefined && segment === '0') continue
      pointer = pointerTo(pointer, key ?? segment)
      node = key === undefined ? undefined : node[key]
    } else break
  }
  error.pointer = pointer
  return error
}
