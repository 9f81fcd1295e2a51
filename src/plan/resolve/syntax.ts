// Runs the field parser with a scope's names and limits, and turns its errors into the API's.
import {
  callableNames,
  type FieldNode,
  FieldSyntaxError,
  parseField,
  parsePath,
  type Segment,
} from '../../language/field.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import { suggest } from '../../model/names.js'
import { onceIfLong } from '../../model/slices.js'
import { isTrusted, type Scope } from '../planning.js'
import { membersOf } from './lookup.js'

/** Parses a field that starts from the scope's resource. */
export function parseInScope(scope: Scope, text: string, pointer: string): FieldNode {
  const { limits } = scope.planning.model
  const maxDepth = isTrusted(scope) ? Infinity : limits.depth - scope.depth
  try {
    return onceIfLong(text, () => parseField(text, { wholeName: (part) => wholeName(scope, part), maxDepth }))
  } catch (error) {
    if (error instanceof FieldSyntaxError && error.problem === 'tooDeep')
      throw limitExceeded(limits, 'depth', 'The nesting', pointer)
    throw asApiError(error, pointer)
  }
}

/** Parses a text that can only be a path, such as an include or a key of row data. */
export function splitPath(text: string, pointer: string): readonly Segment[] {
  try {
    return onceIfLong(text, parsePath)
  } catch (error) {
    throw asApiError(error, pointer)
  }
}

/** A member whose whole name matches wins over any reading as a path or a call. */
export function wholeName(scope: Scope, sent: string): string | undefined {
  const members = membersOf(scope)
  const name = members.has(sent) ? sent : sent.trim()
  return members.find(name).length > 0 ? name : undefined
}

function asApiError(error: unknown, pointer: string): unknown {
  if (!(error instanceof FieldSyntaxError)) return error
  if (error.problem === 'unknownFunction') {
    const hint = suggest(error.text, callableNames)
    return new PgwhereError('unknown_field', `There is no function ${quoted(error.text)}.`, { pointer, hint })
  }
  return new PgwhereError('unknown_field', `${quoted(error.text)} is not a field.`, {
    pointer,
    hint: 'Join names with dots, and put odd ones in double quotes: child."a.b".',
  })
}
