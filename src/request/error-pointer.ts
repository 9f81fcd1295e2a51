import { PgwhereError, pointerTo } from '../model/errors.js'
import { unescaper } from '../model/long-text.js'
import { isList, isRecord } from '../model/values.js'
import type { Warnings } from '../model/warnings.js'
import { caseless } from './schema-helpers.js'

const unescapedKey = unescaper('~', { 0: '~', 1: '/' })

/** Respells an error's pointer to fit the request as it was sent: its keys' case, and its short forms. */
export function respellPointer(error: unknown, sent: unknown): unknown {
  if (error instanceof PgwhereError && error.pointer) error.pointer = asSent(error.pointer, sent)
  return error
}

/** Adds any warnings to the JSON of an answer, with their pointers respelt in the same way. */
export function withWarnings(json: string, warnings: Warnings | undefined, sent: unknown): string {
  const listed = warnings?.list().map(({ pointer, hint }) => ({ pointer: asSent(pointer, sent), hint }))
  return listed?.length ? `${json.slice(0, -1)},"warnings":${JSON.stringify(listed)}}` : json
}

function asSent(planned: string, sent: unknown): string {
  let pointer = ''
  let node = sent
  for (const escaped of planned.split('/').slice(1)) {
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
  return pointer
}
