/**
 * Parses a field. Release 1.0.0 took a path, or calls of one argument around a path, in which a name could hold any
 * character: `unit price`, or the JSON key in `prefs.size * 2`. Such a plain field keeps that meaning, and any other
 * text is an expression.
 */
import { type ExpressionOptions, parseExpression } from './expression.js'
import type { FieldNode, Segment } from './syntax-tree.js'

export interface FieldOptions extends ExpressionOptions {
  /** Gives the name of the field that a whole text stands for, as a column may be called `a.b` or `max(x)`. */
  readonly wholeName: (text: string) => string | undefined
  /** Whether each name of a path leads somewhere. */
  readonly pathExists: (segments: readonly Segment[]) => boolean
}

/** The functions of release 1.0.0. Later ones take only expressions, so this list never grows. */
// prettier-ignore
const plainFunctions = new Map(
  ([
    'lower', 'trim', 'length', 'abs', 'year', 'quarter', 'month', 'day', 'weekday', 'hour', 'date',
    'count', 'countDistinct', 'sum', 'avg', 'min', 'max', 'any', 'all', 'none',
  ] as const).map((name) => [name.toLowerCase(), name]),
)

/** A text of this form can only be a path, so a wrong name in it is reported as that. */
const onlyNames = /^(?!(?:true|false|null)$)[\p{L}_][\p{L}\p{N}_.]*(?:\.\*)?$/iu
const maxSegments = 128

/** Throws an `ExpressionError` for a text that is neither. */
export function parseField(text: string, options: FieldOptions): FieldNode {
  return parsePlainField(text, options, 0) ?? parseExpression(text, options)
}

/** Whether a text is a plain field whose names all exist. */
export function isPlainField(text: string, options: FieldOptions): boolean {
  let node = parsePlainField(text, options, 0)
  while (node?.kind === 'call' && node.args[0]) node = node.args[0]
  return node !== undefined && (node.kind !== 'path' || options.pathExists(node.segments))
}

function parsePlainField(sent: string, options: FieldOptions, depth: number): FieldNode | undefined {
  const text = sent.trim()
  const whole = options.wholeName(sent)
  if (whole !== undefined) return { kind: 'path', text, segments: [{ name: whole, quoted: true }] }
  const [opening, spelling = ''] = (text.endsWith(')') && /^([a-z_]{1,40})\s*\(/i.exec(text)) || []
  if (!opening) {
    const segments = parsePath(text)
    const isPath =
      segments && (onlyNames.test(text) || (options.pathExists(segments) && !segments.some(closesBracket)))
    return isPath ? { kind: 'path', text, segments } : undefined
  }
  const name = plainFunctions.get(spelling.toLowerCase().replaceAll('_', ''))
  if (!name) return undefined
  const inside = text.slice(opening.length, -1).trim()
  if (name === 'count' && (inside === '' || inside === '*')) return { kind: 'call', text, name, args: [] }
  const argument = depth < options.limits.depth ? parsePlainField(inside, options, depth + 1) : undefined
  return argument && { kind: 'call', text, name, args: [argument] }
}

/** `max(a.x) - min(a.y)` is a difference, although `x) - min(a` could be a JSON key. */
function closesBracket({ name, quoted }: Segment): boolean {
  let depth = 0
  for (let at = 0; at < name.length && depth >= 0 && !quoted; at++) {
    if (name[at] === '(') depth++
    else if (name[at] === ')') depth--
  }
  return depth < 0
}

/** Splits a path at the dots that stand outside double quotes. Gives undefined for a malformed one. */
export function parsePath(text: string): Segment[] | undefined {
  const indexOrEnd = (character: string, from: number): number => {
    const index = text.indexOf(character, from)
    return index < 0 ? text.length : index
  }
  const segments: Segment[] = []
  for (let start = 0; start <= text.length;) {
    const dot = indexOrEnd('.', start)
    const plain = text.slice(start, dot).trim()
    if (plain === '' || segments.length === maxSegments) return undefined
    if (!plain.startsWith('"')) {
      segments.push({ name: plain, quoted: false })
      start = dot + 1
      continue
    }
    const open = text.indexOf('"', start)
    let close = indexOrEnd('"', open + 1)
    while (text[close + 1] === '"') close = indexOrEnd('"', close + 2)
    const next = indexOrEnd('.', close)
    if (close === text.length || text.slice(close + 1, next).trim() !== '') return undefined
    // On millions of quotes, `replaceAll` takes many times the memory.
    segments.push({
      name: text
        .slice(open + 1, close)
        .split('""')
        .join('"'),
      quoted: true,
    })
    start = next + 1
  }
  return segments
}

export function isPosition(segment: Segment | undefined): segment is Segment & { quoted: false } {
  return segment !== undefined && !segment.quoted && /^\d+$/.test(segment.name)
}

/** Spells a name so that a field path reads it as one segment. */
export function pathSegment(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `"${name.replaceAll('"', '""')}"`
}

/** Splits at the commas that stand outside quotes and round brackets. */
export function splitFields(text: string, maxFields = Infinity): string[] {
  const fields: string[] = []
  for (let start = 0; start <= text.length && fields.length < maxFields;) {
    const end = nextComma(text, start) ?? text.length
    const field = end > start ? text.slice(start, end).trim() : ''
    if (field !== '') fields.push(field)
    start = end + 1
  }
  return fields
}

/** The first comma outside quotes and round brackets, or the text's length. Undefined if one of those is never closed. */
export function nextComma(text: string, from: number): number | undefined {
  let depth = 0
  for (let at = from; at < text.length; at++) {
    const character = text[at]
    if (character === ',' && depth === 0) return at
    if (character === '(') depth++
    else if (character === ')') depth = Math.max(0, depth - 1)
    // An apostrophe within a name, as in `owner's`, opens no text.
    else if (character === '"' || (character === "'" && !/[\p{L}\p{N}_.]/u.test(text[at - 1] ?? ''))) {
      at = text.indexOf(character, at + 1)
      if (at < 0) return undefined
    }
  }
  return depth === 0 ? text.length : undefined
}
