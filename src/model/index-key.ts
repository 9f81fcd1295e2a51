import type { Column } from './resource.js'

/** What an index holds in one of its positions: a column, or some functions of one. */
export interface IndexKey {
  /** Undefined if it reads several columns, or one that the role cannot read. */
  readonly column: Column | undefined
  /**
   * The functions that it applies, as SQL writes them from left to right. Their constant arguments are not known, so
   * this may decide advice and speed, but never an answer.
   */
  readonly functions: readonly string[]
  /** Undefined for a type without collations. */
  readonly collation: string | undefined
  readonly operatorClass: string
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export function isTrigramKey({ operatorClass }: IndexKey): boolean {
  return operatorClass.endsWith('_trgm_ops')
}
