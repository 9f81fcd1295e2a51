import { parsePath } from '../../language/field.js'
import type { FieldNode } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { unknownField } from '../../model/lookup.js'
import { NameIndex } from '../../model/names.js'
import type { PgType } from '../../model/types.js'
import type { Aggregate, Alias, Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { guardMeasure, guardSubqueries } from '../policy/barrier.js'
import { resolvePath } from '../resolve/path.js'

/** A column of an aggregation's derived table that comes after the groups. */
interface Positioned {
  readonly position: number
}

export type Measure = Aggregate & Positioned

export interface Window extends Positioned {
  readonly name: 'total' | 'running' | 'previous' | 'rank'
  readonly of: Expression
  readonly type: PgType
}

/** Stands in for a resource's fields in an expression that is worked out once for each group. */
export interface GroupingContext {
  /** Set once `select` is planned. A name that is unknown from then on is a wrong key, not a missing group. */
  readonly hasAllKeys: boolean
  /** Whether the answer has exactly this key. */
  hasKey(name: string): boolean
  /** The value under a key of the answer, or of an item with this text. */
  findKey(name: string): Expression | undefined
  /** The value of a group or a measure that is spelt like this part of an expression. */
  findExpression(node: FieldNode): Expression | undefined
  /** Like `findKey` for a path, which is refused if it is no key. */
  resolveKey(node: FieldNode, name: string | undefined, pointer: string): Expression
  /** @param node Lets a repeat of the aggregate share its column. */
  measure(node: FieldNode | undefined, plan: (rows: Scope) => Aggregate): Expression
  window(name: Window['name'], call: Pick<Window, 'of' | 'type'>, pointer: string): Expression
}

/** Collects the columns of the derived table of grouped rows: the groups, then the measures and windows as they come. */
export class Grouping implements GroupingContext {
  readonly measures: Measure[] = []
  readonly windows: Window[] = []
  readonly keys = new NameIndex<Expression>()
  hasAllKeys = false
  readonly #bySpelling = new Map<string, Expression>()
  #columns = 0

  constructor(
    private readonly rows: Scope,
    readonly alias: Alias,
  ) {}

  /** Adds a group's column. All groups come before any measure. */
  group(node: FieldNode | undefined, type: PgType): Expression {
    return this.#column(node, type)
  }

  hasKey(name: string): boolean {
    return this.keys.has(name)
  }

  findKey(name: string): Expression | undefined {
    // Ignoring case and underscores would make two different literals alike.
    return name.includes("'") && !this.keys.has(name) ? undefined : this.keys.find(name)[0]
  }

  findExpression(node: FieldNode): Expression | undefined {
    return this.#bySpelling.get(spelling(node))
  }

  resolveKey(node: FieldNode, name: string | undefined, pointer: string): Expression {
    const { text } = node
    const found = this.findKey(name ?? text) ?? this.findExpression(node)
    if (found) return found
    if (this.hasAllKeys) throw unknownField(name ?? text, 'the answer', this.keys.names(), pointer)
    // A misspelt name is refused as that.
    resolvePath(this.rows, name === undefined ? (parsePath(text) ?? []) : [{ name, quoted: true }], pointer)
    throw new PgwhereError('invalid_request', `${quoted(text)} is not an aggregate.`, {
      pointer,
      hint: `Put it under "groupBy", or use a function such as max(${text.slice(0, 80)}).`,
    })
  }

  measure(node: FieldNode | undefined, plan: (rows: Scope) => Aggregate): Expression {
    const measure = guardMeasure(this.rows, plan(this.rows))
    this.measures.push({ ...measure, position: this.#columns })
    return this.#column(node, measure.type)
  }

  window(name: Window['name'], call: Pick<Window, 'of' | 'type'>): Expression {
    const of = guardSubqueries(this.rows.planning, call.of)
    this.windows.push({ name, of, type: call.type, position: this.#columns })
    return this.#column(undefined, call.type)
  }

  #column(node: FieldNode | undefined, type: PgType): Expression {
    const column: Expression = { kind: 'derived', alias: this.alias, position: this.#columns++, type }
    if (node && !this.findExpression(node)) this.#bySpelling.set(spelling(node), column)
    return column
  }
}

/**
 * A field's text without the spaces that mean nothing. A long one is left as it is, as every part of an expression
 * is asked for. So is a plain field with an odd name, since the column `a-b` is not the difference `a - b`.
 */
function spelling({ text, column }: FieldNode): string {
  if (column === undefined && /[^\p{L}\p{N}_.()]/u.test(text)) return `plain ${text}`
  return text.length > 1000 ? text : text.replace(/('[^']*'|"[^"]*")|\s*([-+*/%(),=<>!])\s*/g, '$1$2')
}
