import { coerceAsText } from '../coerce/value.js'
import { repeat } from '../slices.js'
import { parseCheck, type TypeFamily } from './family.js'
import { otherFamily } from './other.js'
import { tooFine } from './time.js'

/** Ranges and multiranges. */
export const rangeFamily: TypeFamily = {
  kind: 'other',
  includes: ({ form }) => form === 'range',
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: otherFamily.jsonForm,
  coerce: coerceAsText,
  isPlain: () => false,
  misfit: (text, _, { schema, name }, zone) => {
    if (schema !== 'pg_catalog' || !/^(date|ts|tstz)(multi)?range$/.test(name)) return undefined
    const needsOffset = name.startsWith('tstz') && zone !== 'UTC'
    return (name.startsWith('ts') ? tooFine(text) : undefined) ?? unclearBound(text, needsOffset)
  },
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}

/** PostgreSQL parses the bounds itself. It would guess the order of day and month, and take a time without an offset as UTC. */
function unclearBound(text: string, needsOffset: boolean): string | undefined {
  const pieces = /[^[\](){},"]+/g
  return repeat(
    (): { at: number; problem?: string | undefined } => ({ at: 0 }),
    (scan) => {
      pieces.lastIndex = scan.at
      const piece = pieces.exec(text)?.[0]
      scan.at = pieces.lastIndex
      scan.problem = piece && boundProblem(piece.trim(), needsOffset)
      return piece !== undefined && scan.problem === undefined
    },
    ({ problem }) => problem,
    text.length,
  )
}

function boundProblem(bound: string, needsOffset: boolean): string | undefined {
  if (/^(|empty|[+-]?infinity)$/i.test(bound)) return undefined
  if (!/^\d{4,7}-\d\d-\d\d/.test(bound)) return 'has a bound that is no ISO date'
  const lacksOffset = needsOffset && !/:\d\d(\.\d+)? ?(z|[+-]\d\d)/i.test(bound)
  return lacksOffset ? 'has a bound without an offset' : undefined
}
