import type { z } from 'zod'
import { PgwhereError } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import type { PgType } from '../../model/types.js'
import { parseRequest } from '../../request/parse.js'
import { GridField, type GridFieldInfo } from './field.js'
import type { SourcePointers } from './source-pointers.js'

/** What the translation of a grid's request needs to know about the resource and the server. */
export interface GridEnvironment {
  /** Throws the usual errors for a field that does not exist. */
  describe(field: string): GridFieldInfo
  /** Whether a value can be compared with a type, as `"abc"` cannot with a number. */
  fits(type: PgType, value: unknown): boolean
  readonly columns: ReadonlySet<string>
  /** The search fields, if the request or the settings name any. */
  readonly searchFields: readonly string[] | undefined
  readonly foldsAccents: boolean
  readonly limits: Limits
  /** The date in the request's time zone, as `YYYY-MM-DD`. */
  today(): string
}

/**
 * The state of one translation. It looks up fields, and counts conditions and values so that a limit stops it early.
 */
export class GridContext {
  #conditions = 0
  #listValues = 0
  readonly #described = new Map<string, GridFieldInfo>()

  constructor(readonly environment: GridEnvironment) {}

  field(name: string, source: SourcePointers): GridField {
    const description = pointingAt(
      () => source.field,
      () => this.#described.get(name) ?? this.environment.describe(name),
    )
    this.#described.set(name, description)
    return new GridField(this, name, description, source)
  }

  /** Like `field`, but gives undefined for a name that is no field, such as a column that only the browser fills. */
  findField(name: string, source: SourcePointers): GridField | undefined {
    try {
      return this.field(name, source)
    } catch (error) {
      if (error instanceof PgwhereError && error.code !== 'limit_exceeded') return undefined
      throw error
    }
  }

  /** The fields of a search box whose grid does not send its columns. */
  searchFields(source: SourcePointers): GridField[] {
    const { searchFields, columns } = this.environment
    if (searchFields)
      return searchFields.map((name, index) =>
        this.field(name, { ...source, field: `/searchFields/${index}` }),
      )
    return [...columns]
      .map((name) => this.field(name, source))
      .filter(({ category }) => category === 'text' || category === 'enum' || category === 'number')
  }

  /**
   * Validates one node of a filter tree, without its children, so that the depth limit is checked before each descent.
   */
  parseNode<T>(schema: z.ZodType<T>, node: unknown, pointer: string, depth: number): T {
    this.checkDepth(depth, pointer)
    return pointingAt(
      (inner = '') => pointer + inner,
      () => parseRequest(schema, node),
    )
  }

  checkDepth(depth: number, pointer: string): void {
    const { limits } = this.environment
    if (depth > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting', pointer)
  }

  /** Translates each item of a list, and drops those that give nothing. */
  each<Item, Result>(
    items: readonly Item[] | undefined,
    pointer: string,
    translate: (item: Item, pointer: string) => Result | undefined,
  ): Result[] {
    const { limits } = this.environment
    if (items && items.length > limits.conditions)
      throw limitExceeded(limits, 'conditions', 'The number of items', pointer)
    return (items ?? [])
      .map((item, index) => translate(item, `${pointer}/${index}`))
      .filter((result) => result !== undefined)
  }

  countCondition(pointer: string, count = 1): void {
    const { limits } = this.environment
    if ((this.#conditions += count) > limits.conditions)
      throw limitExceeded(limits, 'conditions', 'The number of conditions', pointer)
  }

  countValues(count: number, pointer: string): void {
    const { limits } = this.environment
    if ((this.#listValues += count) > limits.listValues)
      throw limitExceeded(limits, 'listValues', 'The number of listed values', pointer)
  }
}

function pointingAt<T>(pointer: (thrown: string | undefined) => string, work: () => T): T {
  try {
    return work()
  } catch (error) {
    if (error instanceof PgwhereError) error.pointer = pointer(error.pointer)
    throw error
  }
}
