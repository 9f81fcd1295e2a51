import { PgwhereError, quoted } from '../../model/errors.js'
import { withoutDoubledQuotes } from '../../model/long-text.js'
import { onceIfLong } from '../../model/slices.js'

/** Splits `name(argument)`, or gives undefined for a text of another form. */
export function splitCall(text: string): { name: string; argument: string } | undefined {
  if (!text.endsWith(')')) return undefined
  const head = /^([a-z_]{1,40})\s*\(/i.exec(text)
  return head ? { name: head[1] ?? '', argument: text.slice(head[0].length, -1).trim() } : undefined
}

export interface Segment {
  readonly name: string
  readonly quoted: boolean
}

const maxSegments = 128

/** Splits a path at the dots that stand outside double quotes. */
export function splitPath(text: string, pointer: string): Segment[] {
  return [...onceIfLong(text, () => readSegments(text, pointer))]
}

function readSegments(text: string, pointer: string): Segment[] {
  const segments: Segment[] = []
  for (let start = 0; start <= text.length;) {
    const dot = indexOrEnd(text, '.', start)
    const plain = text.slice(start, dot).trim()
    if (plain === '' || segments.length === maxSegments) throw malformed(text, pointer)
    if (!plain.startsWith('"')) {
      segments.push({ name: plain, quoted: false })
      start = dot + 1
      continue
    }
    const open = text.indexOf('"', start)
    let close = indexOrEnd(text, '"', open + 1)
    while (text[close + 1] === '"') close = indexOrEnd(text, '"', close + 2)
    const next = indexOrEnd(text, '.', close)
    if (close === text.length || text.slice(close + 1, next).trim() !== '') throw malformed(text, pointer)
    segments.push({ name: withoutDoubledQuotes(text.slice(open + 1, close)), quoted: true })
    start = next + 1
  }
  return segments
}

function indexOrEnd(text: string, character: string, from: number): number {
  const index = text.indexOf(character, from)
  return index < 0 ? text.length : index
}

function malformed(text: string, pointer: string): PgwhereError {
  return new PgwhereError('unknown_field', `${quoted(text)} is not a field.`, {
    pointer,
    hint: 'Join names with dots, and put odd ones in double quotes: child."a.b".',
  })
}

export function isPosition(segment: Segment | undefined): segment is Segment & { quoted: false } {
  return segment !== undefined && !segment.quoted && /^\d+$/.test(segment.name)
}
