import type { Column } from './resource.js'
import type { PgType } from './types.js'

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

/**
 * Whether an index can tell apart values of this type that `=` finds equal, by a collation or an operator class of its
 * own. A unique index may then hold several of them.
 */
export function hasLooseEquality(type: PgType): boolean {
  const { name, collation, attributes } = type.element ?? type
  return name === 'citext' || collation === 'nondeterministic' || attributes !== undefined
}

/** Whether the values that `=` on the column finds equal are equal in the index too. */
export function keepsEquality({ column, collation, operatorClass }: IndexKey): boolean {
  if (!column) return false
  if (!hasLooseEquality(column.type)) return true
  const type = column.type.element ?? column.type
  const hasOwnCollation = type.collation !== 'nondeterministic' || collation === type.collationName?.name
  const isTextClass = /^(?:text|varchar|bpchar)_/.test(operatorClass)
  return hasOwnCollation && operatorClass !== 'record_image_ops' && !(type.name === 'citext' && isTextClass)
}

export function isTrigramKey({ operatorClass }: IndexKey): boolean {
  return operatorClass.endsWith('_trgm_ops')
}
