import { isPosition } from '../../language/field.js'
import type { Segment } from '../../language/syntax-tree.js'
import { checkedText } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import { findAttribute } from '../../model/lookup.js'
import { relationHint } from '../../model/member-hint.js'
import { looseName, suggest } from '../../model/names.js'
import type { Column, ComputedField, Relation } from '../../model/resource.js'
import { types } from '../../model/types.js'
import { attributeExpression, columnExpression, withOperators } from '../ir/expressions.js'
import type { Expression, Hop } from '../ir/nodes.js'
import { tieBreakers } from '../paging/tie-breakers.js'
import { isTrusted, type Scope } from '../planning.js'
import { follow } from '../policy/policy.js'
import { computedExpression } from './computed.js'
import { findMember } from './lookup.js'

/** Where a path leads. */
export interface Path {
  readonly hops: readonly Hop[]
  /** The last resource reached. */
  readonly scope: Scope
  /** Undefined when the path ends at a relation. */
  readonly expression: Expression | undefined
  /**
   * The keys under which an answer nests the value. Undefined if its key is the field's text, as for `pets.0.name`.
   */
  readonly keys: readonly string[] | undefined
  readonly textSearch?: string | undefined
}

export function resolvePath(start: Scope, segments: readonly Segment[], pointer: string): Path {
  const hops: Hop[] = []
  let keys: string[] | undefined = []
  let [scope, rest] = [start, segments]
  while (rest[0]) {
    const [member, taken] = findMember(scope, rest, pointer)
    const sent = rest[0]
    rest = rest.slice(taken)
    if (member.kind !== 'relation') {
      let expression = memberExpression(scope, member)
      keys?.push(member.name)
      for (let segment = rest[0]; segment; segment = rest[0]) {
        const [part, partKeys] = stepInto(scope, expression, rest, member.name, pointer)
        keys = keys && partKeys && [...keys, ...partKeys]
        rest = rest.slice(partKeys?.length ?? 1)
        expression = part
      }
      return { hops, scope, expression, keys, textSearch: member.textSearch }
    }
    checkPathLength(scope, hops.length + 1, pointer)
    const { joins, scope: reached } = follow(scope, member, pointer)
    scope = reached
    if (member.many && isPosition(rest[0])) {
      const position = scope.planning.bind(types.integer, positionText(rest[0]))
      hops.push({ kind: 'position', joins, order: tieBreakers(scope, [], false), position, many: false })
      keys = undefined
      rest = rest.slice(1)
    } else {
      hops.push({ kind: 'relation', joins, many: member.many })
      keys?.push(relationKey(member, sent))
    }
  }
  return { hops, scope, expression: undefined, keys }
}

export function checkPathLength(scope: Scope, relations: number, pointer: string): void {
  const { limits } = scope.planning.model
  if (relations > limits.pathRelations && !isTrusted(scope)) {
    throw limitExceeded(limits, 'pathRelations', 'The number of relations in a path', pointer)
  }
}

/** The name that the request used, as the schema spells it. */
export function relationKey(relation: Relation, sent: Segment): string {
  const { longName, name, aliases, unlistedAliases } = relation
  const wanted = looseName(sent.tree ? `${sent.tree}(${sent.name})` : sent.name)
  return [longName, name, ...aliases, ...unlistedAliases].find((one) => looseName(one) === wanted) ?? name
}

export function memberExpression(scope: Scope, member: Column | ComputedField): Expression {
  return member.kind === 'column' ? columnExpression(scope.alias, member) : computedExpression(scope, member)
}

/** One step into a composite, an array or another type with parts, or all the remaining steps into JSON. A position has no keys. */
export function stepInto(
  { planning, resource }: Scope,
  of: Expression,
  rest: readonly Segment[],
  owner: string,
  pointer: string,
): [Expression, string[] | undefined] {
  const name = rest[0]?.name ?? ''
  if (of.type.kind === 'json') {
    const keys = rest.map((segment) => checkedText(segment.name, pointer))
    return [{ kind: 'json', of, path: planning.bindList(types.text, keys), type: types.jsonb }, keys]
  }
  if (of.type.kind === 'composite') {
    const attribute = findAttribute(of.type, name, owner, pointer)
    return [attributeExpression(of, attribute), [attribute.name]]
  }
  if (!of.type.element) {
    const part = of.type.family.part?.(of.type, name) ?? []
    if (!('operation' in part)) {
      const detail = `There is no field ${quoted(name)} in ${quoted(owner)}, which is of type ${of.type.display}.`
      const hint = suggest(name, part) ?? relationHint(resource, owner)
      throw new PgwhereError('unknown_field', detail, { pointer, hint })
    }
    const { operation } = part
    if ('type' in part)
      return [withOperators({ kind: 'operation', operation, args: [of], type: part.type }), [operation.name]]
    const key = planning.bind(types.text, checkedText(part.key, pointer))
    return [{ kind: 'operation', operation, args: [of, key], type: types.text }, [part.key]]
  }
  if (!isPosition(rest[0])) {
    throw new PgwhereError(
      'unknown_field',
      `${quoted(owner)} is an array, and ${quoted(name)} is no position in it.`,
      {
        pointer,
        hint: `Positions count from 0: ${owner}.0.`,
      },
    )
  }
  const position = planning.bind(types.integer, positionText(rest[0]))
  return [withOperators({ kind: 'subscript', of, position, type: of.type.element }), undefined]
}

/** Any position past a billion is past the end. */
function positionText({ name }: Segment): string {
  return String(Math.min(Number(name), 1e9))
}
