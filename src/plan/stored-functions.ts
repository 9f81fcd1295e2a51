// Calls of stored functions: a resource's arguments from a request, and the row that a field or a relation takes.
import { coerceExactValue } from '../model/coerce/value.js'
import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { NameIndex, suggest } from '../model/names.js'
import type { Argument, FunctionParameter, Resource, RowFunction } from '../model/resource.js'
import type { PgType } from '../model/types.js'
import { BareText } from '../model/values.js'
import { parseJson } from '../request/json.js'
import { looksLikeJson, parseList } from '../request/url-filter.js'
import type { Expression } from './ir/nodes.js'
import { now, type Scope } from './planning.js'

/** The scope of a request's own resource, with `args` bound if that is a function. */
export function withArguments(scope: Scope, args: Readonly<Record<string, unknown>> = {}): Scope {
  const { resource } = scope
  const given = matchParameters(resource, args)
  if (!resource.function) return scope
  const { parameters } = resource.function
  const bound = parameters.flatMap((parameter, at): Argument[] => {
    const key = given.get(parameter)
    if (key === undefined) {
      if (parameter.hasDefault) return []
      throw missingArgument(resource, parameter)
    }
    // After one that is left out, an argument can only go by its name.
    const skipped = parameters.slice(0, at).find((earlier) => !given.has(earlier))
    if (skipped && parameter.sqlName === undefined) throw missingArgument(resource, skipped)
    const text = argumentText(scope, parameter.type, args[key], pointerTo('/args', key))
    return [{ parameter, index: scope.planning.bind(parameter.type, text).index, byName: !!skipped }]
  })
  // Which arguments are given decides the SQL, and so must show in the plan's JSON.
  const shape = JSON.stringify([resource, ...bound.map(({ parameter }) => parameter.name)])
  return { ...scope, resource: { ...resource, arguments: bound, toJSON: () => shape } }
}

/** The key under which each parameter was sent. */
function matchParameters(resource: Resource, args: object): Map<FunctionParameter, string> {
  const given = new Map<FunctionParameter, string>()
  const keys = Object.keys(args)
  if (keys.length === 0) return given
  const parameters = new NameIndex(resource.function?.parameters.map((one) => [one.name, one]))
  for (const key of keys) {
    const pointer = pointerTo('/args', key)
    const [parameter, ...others] = parameters.find(key.trim())
    if (!parameter || others.length > 0) {
      throw new PgwhereError('invalid_request', `${quoted(resource.name)} has no argument ${quoted(key)}.`, {
        pointer,
        hint: suggest(key, parameters.names()) ?? 'It takes none.',
      })
    }
    if (given.has(parameter))
      throw new PgwhereError('invalid_request', `${quoted(parameter.name)} is given twice.`, { pointer })
    if ((args as Record<string, unknown>)[key] !== undefined) given.set(parameter, key)
  }
  return given
}

function missingArgument(resource: Resource, { name, type }: FunctionParameter): PgwhereError {
  return new PgwhereError('invalid_request', `${quoted(resource.name)} needs the argument ${quoted(name)}.`, {
    pointer: '/args',
    hint: `Give a value of type ${type.display} under "args", or as args.${name}= in a URL.`,
  })
}

function argumentText(scope: Scope, type: PgType, sent: unknown, pointer: string): string | null {
  const value = sent instanceof BareText ? fromUrl(sent, type, scope.planning.model.limits) : sent
  return coerceExactValue(type, value, { zone: scope.zone, lenient: true, now: () => now(scope) }, pointer)
}

/** In a URL, an object is JSON. A list is JSON, PostgreSQL's literal in braces, or items between commas. */
function fromUrl(sent: BareText, { element, kind }: PgType, limits: Limits): unknown {
  if (!looksLikeJson(sent.text)) return element ? parseList(sent.text, limits) : sent
  const isJson = element ? sent.text.trimStart().startsWith('[') : kind === 'json' || kind === 'composite'
  return isJson ? parseJson(sent.text, limits, 'The argument') : sent
}

/**
 * The scope's row as a value of its table's type. It is put together from the columns, as the alias may stand for a
 * subquery that has others too.
 */
export function wholeRow({ resource, alias }: Scope, { rowType }: RowFunction): Expression {
  const cells = resource.allColumns.flatMap((column): (string | Expression)[] => [
    ', ',
    { kind: 'column', alias, column, type: column.type },
  ])
  return { kind: 'sql', parts: ['row(', ...cells.slice(1), ')'], type: rowType }
}

/** A function's value for the scope's row. Like any `sql` node, it counts as one that can fail. */
export function rowFunctionCall(scope: Scope, call: RowFunction, type: PgType): Expression {
  const name = [call.schema, call.name].map((part) => `"${part.replaceAll('"', '""')}"`).join('.')
  return { kind: 'sql', parts: [`${name}(`, wholeRow(scope, call), ')'], type }
}
