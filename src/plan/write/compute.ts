// Plans the `compute` of an update: an expression for each column, converted to that column's type.
import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import type { Column } from '../../model/resource.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { guardExpression } from '../policy/barrier.js'
import { asTimestamp, atTimeZone, cast, printed, typedAs } from '../resolve/arguments.js'
import { asDecimal } from '../resolve/decimals.js'
import { resolveField } from '../resolve/field.js'
import { scalarExpression } from '../resolve/resolved-field.js'
import { givenTwice } from './cell.js'
import { type ComputedCell, type InputRow, isReadOnly } from './input-row.js'
import { findWriteTarget } from './target.js'

/** @param inputRow What the update's `set` writes. */
export function planCompute(
  scope: Scope,
  compute: Readonly<Record<string, unknown>>,
  { cells, related }: InputRow,
): Map<Column, ComputedCell> {
  const computed = new Map<Column, ComputedCell>()
  const linked = [...(related?.keys() ?? [])].flatMap(({ links }) => links[0].from)
  for (const [key, text] of Object.entries(compute)) {
    if (text === undefined) continue
    const pointer = pointerTo('/compute', key)
    const column = findColumn(scope, key, pointer)
    if (computed.has(column) || cells.has(column) || linked.includes(column))
      throw givenTwice(column.name, pointer)
    if (typeof text !== 'string' || text.trim() === '') {
      throw new PgwhereError('invalid_request', `${quoted(key)} needs an expression, as text.`, {
        pointer,
        hint: 'A plain value goes under "set".',
      })
    }
    computed.set(column, { expression: planValue(scope, column, text, pointer), pointer })
  }
  return computed
}

function findColumn(scope: Scope, key: string, pointer: string): Column {
  const target = findWriteTarget(scope, [], key, pointer)
  if (target.kind !== 'cell' || target.path.length > 0)
    throw new PgwhereError(
      'invalid_request',
      `Only a whole column can be computed, and ${quoted(key)} is none.`,
      { pointer },
    )
  if (!isReadOnly(target.column)) return target.column
  throw new PgwhereError('invalid_value', `The database generates ${quoted(target.column.name)}.`, {
    pointer,
    hint: 'Leave it out.',
  })
}

function planValue(scope: Scope, { name, type }: Column, text: string, pointer: string): Expression {
  const { planning } = scope
  planning.raisesOnNull = true
  const field = resolveField(scope, { field: text }, pointer, { fieldPointer: pointer })
  const { literal } = field
  const argument = { expression: scalarExpression(field), ...(literal && { literal }), text, pointer }
  const value = typedAs(scope, argument, isNumeric(type) ? types.numeric : type)
  const converted = literal?.value === null ? value : convert(scope, value, type)
  planning.raisesOnNull = false
  // PostgreSQL works out an assignment only for the rows that it updates, so only related rows need a guard.
  if (converted) return guardExpression(planning, converted)
  const detail = `${quoted(name)} is of type ${type.display}, and ${quoted(text)} is of type ${value.type.display}.`
  const conversion = type.kind === 'text' ? 'text' : isNumeric(type) && value.type.kind === 'text' && 'number'
  throw new PgwhereError('invalid_operator', detail, {
    pointer,
    hint: conversion ? `Convert it with ${conversion}(...).` : undefined,
  })
}

/**
 * The value in a type that the column can be assigned from, or undefined if it has none. sql/write/compute.ts checks
 * on each row that a number, a text or an interval fits.
 */
function convert(scope: Scope, of: Expression, type: PgType): Expression | undefined {
  const { kind } = of.type
  if (type.kind === 'json') return of
  if (type.kind === 'float' && of.type.name === 'float8') return of
  if (isNumeric(type)) return asDecimal(scope, of)
  if (isDated(type) || (type.kind === 'time' && kind !== 'time')) {
    if (!isDated(of.type) || (type.kind === 'time' && kind === 'date')) return undefined
    return type.kind === 'timestamptz' ? asTimestamp(scope, of, true) : atTimeZone(of, scope)
  }
  if (type.kind === 'time' || type.kind === 'interval') return kind === type.kind ? of : undefined
  if (['text', 'enum', 'uuid'].includes(type.kind) && (kind === 'text' || kind === 'enum'))
    return cast(of, types.text)
  if (['text', 'enum', 'uuid', 'boolean'].includes(type.kind) && kind === 'json') return printed(scope, of)
  return isAssignedWhole(of, type) ? of : undefined
}

/** Nothing checks the items of an array, so a declared length or scale must be one that the value already has. */
function isAssignedWhole({ kind, type: from }: Expression, to: PgType): boolean {
  const modifierOf = (type: PgType): number | undefined => type.modifier ?? type.element?.modifier
  const [source, target] = from.element && to.element ? [from.element, to.element] : [from, to]
  if (source.schema !== target.schema || source.name !== target.name) return false
  // A literal is bound as the column's type, but without its modifier.
  return modifierOf(to) === undefined || (kind !== 'parameter' && modifierOf(from) === modifierOf(to))
}
