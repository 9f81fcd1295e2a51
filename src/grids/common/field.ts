import { pathSegment } from '../../language/field.js'
import { categoryOf, type TypeCategory } from '../../language/kinds.js'
import type { Operator } from '../../language/operators.js'
import { PgwhereError } from '../../model/errors.js'
import type { FilterCondition } from '../../model/filter.js'
import { filterItems, once } from '../../model/slices.js'
import type { PgType } from '../../model/types.js'
import type { GridContext } from './context.js'
import { type SourcePointers, withSourcePointers } from './source-pointers.js'

export interface GridFieldInfo {
  /** Undefined for a relation. */
  readonly type: PgType | undefined
  readonly many: boolean
  readonly responsePath: readonly string[]
}

export type Folding = Pick<FilterCondition, 'caseSensitive' | 'accentSensitive'>

const quantified = /^\s*(any|all|none)\s*\((.*)\)\s*$/is

/** A field as one item of a grid's request names it. What is built from it points back to that item. */
export class GridField {
  readonly category: TypeCategory

  constructor(
    readonly context: GridContext,
    readonly name: string,
    readonly description: GridFieldInfo,
    readonly source: SourcePointers,
  ) {
    this.category = categoryOf(description.type)
  }

  get isDated(): boolean {
    return this.category === 'date' || this.category === 'timestamp'
  }

  get valuePointer(): string {
    return this.source.value ?? this.source.field
  }

  /** The column that this field is the whole of. */
  get column(): string | undefined {
    const [first, ...rest] = this.description.responsePath
    const isOwn = first !== undefined && rest.length === 0 && this.context.environment.columns.has(first)
    return isOwn ? first : undefined
  }

  is(operator: Operator, value?: unknown, folding: Folding = {}): FilterCondition {
    this.context.countCondition(this.valuePointer)
    // Folding accents is slow, and only some databases can do it.
    const foldsAccents = this.context.environment.foldsAccents && this.category !== 'number' && !this.isDated
    const accentSensitive = foldsAccents ? folding.accentSensitive : undefined
    return withSourcePointers({ field: this.name, operator, value, ...folding, accentSensitive }, this.source)
  }

  /** This field inside a function, which must give `type`. */
  wrappedIn(functionName: string, type = this.description.type): GridField {
    const { column } = this
    const [, quantifier, inner = ''] = (column === undefined && quantified.exec(this.name)) || []
    const name = quantifier
      ? `${quantifier}(${functionName}(${inner}))`
      : `${functionName}(${column === undefined ? this.name : pathSegment(column)})`
    return new GridField(this.context, name, { ...this.description, type, responsePath: [name] }, this.source)
  }

  withSource(source: SourcePointers): GridField {
    return new GridField(this.context, this.name, this.description, source)
  }

  fits(value: unknown): boolean {
    return this.fitting([value]).length > 0
  }

  /** A value that does not fit builds no condition, but is as slow to find, so it counts as one. */
  fitting<Value>(values: readonly Value[]): Value[] {
    const { context, description, valuePointer } = this
    const misfits = once(() => ({ count: 0 }))
    // A translation that was interrupted starts with none of its limits used.
    context.countCondition(valuePointer, misfits.count)
    return filterItems(values, (value) => {
      if (description.type === undefined || context.environment.fits(description.type, value)) return true
      misfits.count++
      context.countCondition(valuePointer)
      return false
    })
  }

  /** @param expected Completes "The value must be". */
  wrongValue(expected: string): PgwhereError {
    return new PgwhereError('invalid_value', `The value must be ${expected}.`, { pointer: this.valuePointer })
  }
}
