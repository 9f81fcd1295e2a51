// Caches SQL by a plan's shape, which is the plan without its values.
import { hash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { type BoundValue, type Statement, valuesAt } from '../model/statement.js'
import { compile, type Compiled, type Sql } from '../sql/fragment.js'
import type { ShapeHistory } from '../sql/optimize/strategy.js'

const maxShapes = 2000
const maxCharacters = 8_000_000
/** A generic plan assumes a short list. */
const longList = 64

/** The statements for all requests that differ only in their values. */
export class Shape implements ShapeHistory {
  recentTotal = 0
  canMaterializeKeys: boolean | undefined
  readonly #variants = new Map<string, Compiled & { name?: string }>()

  /** Builds a variant's SQL the first time, and names it for preparing from the second. */
  statement(variant: string, build: () => Sql, values: readonly BoundValue[], prepare = true): Statement {
    let compiled = this.#variants.get(variant)
    if (compiled) compiled.name ??= `pgwhere_${hash('sha256', compiled.text, 'base64url').slice(0, 22)}`
    else this.#variants.set(variant, (compiled = compile(build())))
    const { values: bound, pointers } = valuesAt(values, compiled.valueIndexes)
    const prepared = prepare && !bound.some((value) => Array.isArray(value) && value.length > longList)
    return { text: compiled.text, values: bound, pointers, name: prepared ? compiled.name : undefined }
  }
}

/** Holds SQL by the shape of its plan. It never holds a value or a result. */
export class ShapeCache {
  hits = 0
  misses = 0
  readonly #shapes = new LRUCache<string, Shape>({
    max: maxShapes,
    maxSize: maxCharacters,
    sizeCalculation: (_, key) => key.length,
  })

  get size(): number {
    return this.#shapes.size
  }

  has(key: string): boolean {
    return this.#shapes.has(key)
  }

  of(plan: object): Shape {
    return this.byKey(JSON.stringify(plan))
  }

  /** @param key The JSON of a plan. */
  byKey(key: string): Shape {
    const known = this.#shapes.get(key)
    if (known) {
      this.hits++
      return known
    }
    this.misses++
    const shape = new Shape()
    this.#shapes.set(key, shape)
    return shape
  }
}
