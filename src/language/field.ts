// The parser of fields: a path such as `pets.0.name`, or a call such as `max(length(pets.name))`.
import { type FunctionName, functionNames, isScalarFunction, scalarFunctions } from './functions.js'
import { operatorsIn, type Quantifier } from './operators.js'

export interface Segment {
  readonly name: string
  /** A quoted name is never a position or `*`. */
  readonly quoted: boolean
}

/** Each node keeps its own text, for messages and as its key in an answer. */
export type FieldNode = { readonly text: string } & (
  | { readonly kind: 'path'; readonly segments: readonly Segment[] }
  | { readonly kind: 'call'; readonly name: FunctionName | Quantifier; readonly args: readonly FieldNode[] }
)

export class FieldSyntaxError extends Error {
  constructor(
    readonly problem: 'malformedPath' | 'unknownFunction' | 'tooDeep',
    /** The part at fault. */
    readonly text: string,
  ) {
    super(problem)
  }
}

export interface ParseOptions {
  /** Gives the name of the field that a whole text stands for, as a column may be called `a.b` or `max(x)`. */
  readonly wholeName: (text: string) => string | undefined
  /** How many calls may nest. */
  readonly maxDepth: number
}

/** What may stand before a bracket. */
export const callableNames = [...functionNames, ...(operatorsIn('quantifier') as Quantifier[])]

const callablesBySpelling = new Map(callableNames.map((name) => [name.toLowerCase(), name]))
const maxSegments = 128

export function parseField(sent: string, options: ParseOptions, depth = 0): FieldNode {
  const text = sent.trim()
  const whole = options.wholeName(sent)
  if (whole !== undefined) return { kind: 'path', text, segments: [{ name: whole, quoted: true }] }
  const [opening, spelling = ''] = (text.endsWith(')') && /^([a-z_]{1,40})\s*\(/i.exec(text)) || []
  if (!opening) return { kind: 'path', text, segments: parsePath(text) }

  const name = callablesBySpelling.get(spelling.toLowerCase().replaceAll('_', ''))
  if (!name) throw new FieldSyntaxError('unknownFunction', spelling)
  const inside = text.slice(opening.length, -1).trim()
  if (name === 'count' && (inside === '' || inside === '*')) return { kind: 'call', text, name, args: [] }
  if (depth >= options.maxDepth) throw new FieldSyntaxError('tooDeep', text)
  // A lone argument is not split, as a JSON key may hold a comma.
  const arity = isScalarFunction(name) ? scalarFunctions[name].parameters.length : 1
  const texts = arity === 1 ? [inside] : splitFields(inside, arity + 1)
  return { kind: 'call', text, name, args: texts.map((argument) => parseField(argument, options, depth + 1)) }
}

/** Splits a path at the dots that stand outside double quotes. */
export function parsePath(text: string): Segment[] {
  const indexOrEnd = (character: string, from: number): number => {
    const index = text.indexOf(character, from)
    return index < 0 ? text.length : index
  }
  const segments: Segment[] = []
  for (let start = 0; start <= text.length;) {
    const dot = indexOrEnd('.', start)
    const plain = text.slice(start, dot).trim()
    if (plain === '' || segments.length === maxSegments) throw new FieldSyntaxError('malformedPath', text)
    if (!plain.startsWith('"')) {
      segments.push({ name: plain, quoted: false })
      start = dot + 1
      continue
    }
    const open = text.indexOf('"', start)
    let close = indexOrEnd('"', open + 1)
    while (text[close + 1] === '"') close = indexOrEnd('"', close + 2)
    const next = indexOrEnd('.', close)
    if (close === text.length || text.slice(close + 1, next).trim() !== '')
      throw new FieldSyntaxError('malformedPath', text)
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

/** Splits at the commas that stand outside double quotes and parentheses. */
export function splitFields(text: string, maxFields = Infinity): string[] {
  const fields: string[] = []
  let [start, depth, inQuotes] = [0, 0, false]
  for (let at = 0; at <= text.length && fields.length < maxFields; at++) {
    const character = text[at]
    if (character === '"') inQuotes = !inQuotes
    else if (character === undefined || (character === ',' && depth === 0 && !inQuotes)) {
      const field = at > start ? text.slice(start, at).trim() : ''
      if (field !== '') fields.push(field)
      start = at + 1
    } else if (!inQuotes && (character === '(' || character === ')')) depth += character === '(' ? 1 : -1
  }
  return fields
}
