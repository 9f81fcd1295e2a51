import type { z } from 'zod'
import { PgwhereError } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import type { PgType } from '../../model/types.js'
import { parseRequest } from '../../request/parse.js'
import { GridField, type GridFieldInfo } from './field.js'
import type { SourcePointers } from './source-pointers.js'

/** What a translation may know of the resource and the server. */
export interface GridEnvironment {
  /** Throws the usual errors for a field that does not exist. */
  describe(field: string): GridFieldInfo
  /** Whether a value can be compared with a type, as `"abc"` cannot with a number. */
  fits(type: PgType, value: unknown): boolean
  readonly columns: ReadonlySet<string>
  /** Those that the caller or the settings name. */
  readonly searchFields: readonly string[] | undefined
  readonly foldsAccents: boolean
  readonly limits: Limits
  /** The date in the request's time zone, as `YYYY-MM-DD`. */
  today(): string
}

/** One translation's view of the resource. It counts what is built, so that limits hold while building. */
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

  /** For a name that the grid does not promise to be a field. */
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

  /** Checks one level of a tree. Its children wait for their own call, which refuses too deep a one. */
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
