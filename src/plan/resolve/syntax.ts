// Runs the parsers with a scope's names and limits, and turns their errors into the API's.
import { ExpressionError, type SyntaxLimits } from '../../language/expression-scanner.js'
import { callableNames, parseFilterText } from '../../language/expression.js'
import { type FieldOptions, isPlainField, isPosition, parseField, parsePath } from '../../language/field.js'
import { guessFunction } from '../../language/other-spellings.js'
import type { FieldNode, ParsedFilter, Segment } from '../../language/syntax-tree.js'
import { type ErrorCode, PgwhereError, quoted } from '../../model/errors.js'
import type { Filter } from '../../model/filter.js'
import { limitExceeded } from '../../model/limits.js'
import { findAttribute } from '../../model/lookup.js'
import { didYouMean, resembling, suggest } from '../../model/names.js'
import type { ComputedField } from '../../model/resource.js'
import { onceIfLong } from '../../model/slices.js'
import { type PgType, types } from '../../model/types.js'
import { filterSchema } from '../../request/filter.js'
import { parseRequest } from '../../request/parse.js'
import { refuseOversized } from '../../request/size.js'
import { parseUrlFilter } from '../../request/url-filter.js'
import { isTrusted, type Scope } from '../planning.js'
import { lookUpMember, membersOf } from './lookup.js'

/** Parses a field that starts from the scope's resource. */
export function parseInScope(scope: Scope, text: string, pointer: string): FieldNode {
  const options: FieldOptions = {
    limits: syntaxLimits(scope),
    allowsClaims: isTrusted(scope),
    wholeName: (part) => wholeName(scope, part),
    pathExists: (segments) => pathExists(scope, segments),
  }
  try {
    const name = text.trim()
    const { named, grouping } = scope.context ?? {}
    // An `as` name gives way to a field, but in `having` and an aggregation's sort it wins.
    const isKey = named?.find(name).length || grouping?.findKey(name)
    if (isKey && (grouping?.hasAllKeys || !isPlainField(text, options)))
      return { kind: 'path', text: name, segments: [{ name, quoted: true }] }
    const tree = onceIfLong(text, () => parseField(text, options))
    if (text.length < 300 && arithmetic.test(text) && !isTrusted(scope))
      warnOfArithmetic(scope, tree, pointer)
    return tree
  } catch (error) {
    throw asApiError(error, scope, text, pointer, 'unknown_field')
  }
}

/** `content-type`, `item-1` and `text/html` are likely keys. */
const arithmetic =
  /(?<=\w)(?:\s*[*+]\s*[\w(]|\s+[-/%]\s|\s*[/%]\d+\)*$|\s*(?:[<>]|!?=)|\s+(?:where|is|in|between|like|contains)\s)/

/** A key of JSON may hold anything, so `prefs.size * 2` reads the key `size * 2`. */
function warnOfArithmetic(scope: Scope, node: FieldNode, pointer: string): void {
  if (node.kind === 'call' && node.args[0]) return warnOfArithmetic(scope, node.args[0], pointer)
  if (node.kind !== 'path') return
  const { segments, text } = node
  const odd = segments.find((segment) => !segment.quoted && arithmetic.test(segment.name))
  // Only inside JSON does a name exist that no column can have.
  if (!odd || !pathExists(scope, [...segments.slice(0, segments.indexOf(odd)), { name: '\0', quoted: true }]))
    return
  const at = text.lastIndexOf(odd.name) + odd.name.search(arithmetic)
  const isArithmetic = /^\s*[-+*/%]/.test(text.slice(at))
  const meant = `${isArithmetic ? 'number' : ''}(${text.slice(0, at)})${text.slice(at)}`
  scope.planning.warnings.add(
    pointer,
    `${quoted(odd.name)} is read as a key of the JSON. To calculate, write ${meant}.`,
  )
}

/** Reads `field,operator,value` where it stands in a body or in the settings, as it is read in a URL. */
export function parseCommaFilter({ planning }: Scope, text: string, pointer: string): Filter {
  const { limits } = planning.model
  try {
    const filter = parseUrlFilter(text, limits, pointer)
    refuseOversized(filter, limits)
    return parseRequest(filterSchema, filter)
  } catch (error) {
    if (error instanceof PgwhereError) error.pointer = pointer
    throw error
  }
}

export function parseFilterInScope(scope: Scope, text: string, pointer: string): ParsedFilter {
  const options = { limits: syntaxLimits(scope), allowsClaims: isTrusted(scope) }
  try {
    return onceIfLong(text, () => parseFilterText(text, options))
  } catch (error) {
    throw asApiError(error, scope, text, pointer, 'invalid_request')
  }
}

/** Parses a text that can only be a path, such as a key of row data. */
export function splitPath(text: string, pointer: string): readonly Segment[] {
  const segments = onceIfLong(text, parsePath)
  if (segments) return segments
  throw new PgwhereError('unknown_field', `${quoted(text)} is not a field.`, {
    pointer,
    hint: 'Join names with dots, and put odd ones in double quotes: child."a.b".',
  })
}

/** A member that matches a whole text wins over any reading as a path or an expression. */
export function wholeName(scope: Scope, sent: string): string | undefined {
  const members = membersOf(scope)
  const name = members.has(sent) ? sent : sent.trim()
  return members.find(name).length > 0 ? name : undefined
}

/** Runs the planning of one part of a text, and gives its errors that part's column. */
export function located<Result>(column: number | undefined, pointer: string, plan: () => Result): Result {
  if (column === undefined) return plan()
  try {
    return plan()
  } catch (error) {
    // An error with another pointer is about JSON beside the text, such as the item's `where`.
    if (error instanceof PgwhereError && error.pointer?.startsWith(pointer)) {
      error.pointer = pointer
      error.column ??= column
    }
    throw error
  }
}

const unlimited = { depth: 200, conditions: Infinity, listValues: Infinity }

function syntaxLimits(scope: Scope): SyntaxLimits {
  if (isTrusted(scope)) return unlimited
  const { depth, conditions, listValues } = scope.planning.model.limits
  return { depth: depth - scope.depth, conditions, listValues }
}

/** Whether a path's names all exist. Unlike `resolvePath`, it plans nothing and uses up no limit. */
function pathExists(start: Scope, segments: readonly Segment[]): boolean {
  let [scope, rest] = [start, segments]
  try {
    while (rest[0] && !(rest.length === 1 && rest[0].name === '*')) {
      const [member, taken] = lookUpMember(scope, rest, '') ?? []
      if (!member) return false
      rest = rest.slice(taken)
      if (member.kind !== 'relation')
        return partsExist(member.kind === 'column' ? member.type : computedType(member), rest)
      scope = { ...scope, resource: member.target }
      if (member.many && isPosition(rest[0])) rest = rest.slice(1)
    }
    return true
  } catch (error) {
    if (error instanceof PgwhereError) return error.code === 'ambiguous_field'
    throw error
  }
}

function partsExist(type: PgType, [segment, ...rest]: readonly Segment[]): boolean {
  if (!segment || type.kind === 'json') return true
  if (type.element) return isPosition(segment) && partsExist(type.element, rest)
  return partsExist(findAttribute(type, segment.name, '', '').type, rest)
}

/** Any name may follow a field that is computed from another, as only planning that one tells whether it is JSON. */
function computedType({ definition }: ComputedField): PgType {
  return 'type' in definition ? definition.type : 'field' in definition ? types.jsonb : types.boolean
}

function asApiError(error: unknown, scope: Scope, text: string, pointer: string, code: ErrorCode): unknown {
  if (!(error instanceof ExpressionError)) return error
  const { column, message, details } = error
  const { limit, unknownFunction } = details
  if (limit)
    return Object.assign(limitExceeded(scope.planning.model.limits, limit, message, pointer), { column })
  if (unknownFunction !== undefined) {
    const hint = suggest(guessFunction(unknownFunction) ?? unknownFunction, callableNames)
    return new PgwhereError('unknown_field', `There is no function ${quoted(unknownFunction)}.`, {
      pointer,
      column,
      hint,
    })
  }
  const hint = (code === 'unknown_field' ? misspeltFieldHint(scope, text) : undefined) ?? details.hint
  return new PgwhereError(code, `Cannot read ${quoted(text)}. ${message}`, { pointer, column, hint })
}

/** `unit price` and `price:desc` are more likely misspelt than broken expressions, unlike `price 1` for `price+1`. */
function misspeltFieldHint(scope: Scope, text: string): string | undefined {
  const members = membersOf(scope)
  const [, words = '', direction] = /^([\p{L}\p{N}_ ]{1,100})(?::(asc|desc))?$/iu.exec(text) ?? []
  if (direction) return `A sort is written ${quoted(`${words} ${direction}`)}.`
  const isOperand = (word: string): boolean => /^\d*$/.test(word) || members.find(word).length > 0
  if (words.split(' ').every(isOperand)) return undefined
  const { misspelt, distant } = resembling(words.replaceAll(' ', ''), members.names())
  return didYouMean([...misspelt, ...distant])
}
