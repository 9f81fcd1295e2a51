import type { Call, Expression } from '../../plan/ir/nodes.js'
import { type Node, nodesOf, someNode } from '../../plan/ir/walk.js'
import { joined, type Sql, sql, typeName } from '../fragment.js'

/** Takes the call, and then the SQL of each argument. The result must be safe to follow with a cast or an operator. */
export type CallSql = (call: Call, ...args: Sql[]) => Sql

/** Longer arguments go in a subquery even where Citus may refuse that, as a statement must not grow without bound. */
const maxRepeatedLength = 2000

/**
 * For SQL that mentions an argument several times. Unless all arguments are small, a subquery works each out once,
 * as nested calls would otherwise double in size at every level. That subquery rules out a parallel plan.
 *
 *   (select case when a.v0 > 0 then a.v0 end from (select (t0.x * $1) v0 offset 0) a)
 */
export function reusing(build: CallSql): CallSql {
  return (call, ...args) =>
    call.args.every(isSmall) ? sql`(${build(call, ...args)})` : evaluatedOnce(build, call, args)
}

/**
 * Like `reusing`, for SQL that ends in a `collate`. That overrules the other side of a comparison, but not from within
 * a subquery. So the choice decides answers, and must not depend on whether an argument is read from a join.
 */
export function reusingCollated(build: CallSql): CallSql {
  const isJoined = (node: Node): boolean =>
    node.kind === 'related' || (node.kind === 'derived' && node.measures !== undefined)
  return (call, ...args) =>
    call.args.every((argument) => isCheap(argument) && !someNode(argument, isJoined))
      ? sql`(${build(call, ...args)})`
      : evaluatedOnce(build, call, args)
}

/** Makes a call raise an error where it would give null for arguments that are not null. */
export function raisingOnNull(build: CallSql): CallSql {
  const raising: CallSql = (call, ...args) => {
    // The failing cast depends on an argument, so that PostgreSQL does not try it while it plans.
    const failure = sql`(left(${args[0] ?? ''}::text, 0) || 'no result')::int4::text::${typeName(call.type)}`
    return sql`case when num_nulls(${joined(args)}) = 0 then coalesce(${build(call, ...args)}, ${failure}) end`
  }
  return (call, ...args) => evaluatedOnce(raising, call, args)
}

function evaluatedOnce(build: CallSql, call: Call, args: readonly Sql[]): Sql {
  if (call.repeatsArguments && joined(args).toSQL().sql.length <= maxRepeatedLength)
    return sql`(${build(call, ...args)})`
  const columns = joined(args.map((argument, index) => sql`${argument} v${String(index)}`))
  return sql`(select ${build(call, ...args.map((_, index) => `a.v${index}`))} from (select ${columns} offset 0) a)`
}

/** Quick calls that mention each argument once. */
// prettier-ignore
const plainCalls: readonly Call['name'][] = [
  'add', 'subtract', 'multiply', 'negate', 'daysBetween', 'coalesce', 'substring', 'text',
]
/** Quick calls that mention their argument several times. */
const checks: readonly Call['name'][] = ['inRange', 'wholeNumber', 'midnight', 'negateInterval']
const maxSmallNodes = 12

function isSmall(expression: Expression): boolean {
  const isQuick = (part: Expression): boolean => {
    if (part.kind === 'cast') return isQuick(part.of)
    if (part.kind !== 'call' || part.raisesOnNull) return isCheap(part)
    return plainCalls.includes(part.name)
      ? part.args.every(isQuick)
      : checks.includes(part.name) && part.args.every(isCheap)
  }
  return isCheap(expression) || (isQuick(expression) && nodesOf(expression).length <= maxSmallNodes)
}

/** Whether it costs little to write an expression's SQL several times. */
export function isCheap(expression: Expression): boolean {
  if (expression.kind === 'attribute' || expression.kind === 'cast') return isCheap(expression.of)
  if (expression.kind === 'related') return expression.hops.length === 0 && isCheap(expression.of)
  return expression.kind === 'column' || expression.kind === 'derived' || expression.kind === 'parameter'
}
