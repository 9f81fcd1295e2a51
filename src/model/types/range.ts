import { exact } from '../coerce/literal.js'
import { rangeFromList, rangeOperand } from '../coerce/range.js'
import { coerceAsText } from '../coerce/value.js'
import { repeat } from '../slices.js'
import { isList } from '../values.js'
import { parseCheck, type TypeFamily } from './family.js'
import { type ContainmentOperator, type ContainmentRule, infix, type Operation } from './operation.js'
import { otherFamily } from './other.js'
import { tooFine } from './time.js'

/** Ranges and multiranges. */
export const rangeFamily: TypeFamily = {
  kind: 'other',
  includes: ({ form }) => form === 'range',
  operatorGroups: [],
  emptySql: (sql, cell) => sql`isempty(${cell})`,
  hasMinMax: false,
  jsonForm: otherFamily.jsonForm,
  coerce: (type, sent, options, pointer) =>
    isList(sent)
      ? exact(rangeFromList(type, sent, options, pointer))
      : coerceAsText(type, sent, options, pointer),
  isPlain: () => false,
  misfit: (text, _, { schema, name }, zone) => {
    if (schema !== 'pg_catalog' || !/^(date|ts|tstz)(multi)?range$/.test(name)) return undefined
    const localZone = name.startsWith('tstz') && zone !== 'UTC' ? zone : undefined
    return (name.startsWith('ts') ? tooFine(text) : undefined) ?? unclearBound(text, localZone)
  },
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
  containment: { has: rule('has', '@>'), within: rule('within', '<@'), overlaps: rule('overlaps', '&&') },
  part: (type, name) => {
    const operation = bounds.find((bound) => bound.name === name.toLowerCase())
    return operation ? { operation, type: type.subtype ?? type } : bounds.map((bound) => bound.name)
  },
}

const bounds = ['lower', 'upper'].map((name): Operation => ({
  name,
  sql: (sql, _, cell) => sql`${name}(${cell})`,
  leakproof: true,
}))

function rule(operator: ContainmentOperator, symbol: string): ContainmentRule {
  // A range type of the user's own has PostgreSQL's operators too.
  const tests = [infix(symbol, 'pg_catalog')]
  return (type, sent, options, pointer) => {
    const text = rangeOperand(type, sent, options, pointer, operator)
    return text === null ? null : { text, tests }
  }
}

/** PostgreSQL parses the bounds itself. It would guess the order of day and month, and take a time without an offset as UTC. */
function unclearBound(text: string, localZone: string | undefined): string | undefined {
  const pieces = /[^[\](){},"]+/g
  return repeat(
    (): { at: number; problem?: string | undefined } => ({ at: 0 }),
    (scan) => {
      pieces.lastIndex = scan.at
      const piece = pieces.exec(text)?.[0]
      scan.at = pieces.lastIndex
      scan.problem = piece && boundProblem(piece.trim(), localZone)
      return piece !== undefined && scan.problem === undefined
    },
    ({ problem }) => problem,
    text.length,
  )
}

function boundProblem(bound: string, localZone: string | undefined): string | undefined {
  if (/^(|empty|[+-]?infinity)$/i.test(bound)) return undefined
  if (!/^\d{4,7}-\d\d-\d\d/.test(bound)) return 'has a bound that is no ISO date'
  const lacksOffset =
    localZone !== undefined && !bound.endsWith(` ${localZone}`) && !/:\d\d(\.\d+)? ?(z|[+-]\d\d)/i.test(bound)
  return lacksOffset ? 'has a bound without an offset' : undefined
}
