// Parses the row data of a request into input rows.
import type { Segment } from '../../language/syntax-tree.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import { unknownField } from '../../model/lookup.js'
import type { Relation, Resource } from '../../model/resource.js'
import { foldKeys, forKeys, itself, longText, mapItems, once, onceIfLong } from '../../model/slices.js'
import { isList, isRecord, refuseRepeatedKey } from '../../model/values.js'
import { deeper, type Scope } from '../planning.js'
import { addCell, CellReader, givenTwice } from './cell.js'
import { type Cell, holdsForeignKey, type InputRow, type NestedRows } from './input-row.js'
import { findWriteTarget, relationInstead, type WriteTarget } from './target.js'

/** What one request has used of the limits so far, over all its operations. */
export interface Usage {
  rows: number
  answerBytes: number
}

const maxKnownKeys = 4096

type KnownKeys = Map<string, { target: WriteTarget; step: string }>

/** Reads the row data of one operation, to any depth. */
export class RowReader {
  readonly cells: CellReader
  /** Every resource that the rows reach. */
  readonly resources: Set<Resource>
  /** What each key resolved to, as the rows of a list mostly have the same keys. */
  readonly #known = new Map<Resource, KnownKeys>()
  readonly #counted: { rows: number }

  constructor(
    private readonly root: Scope,
    private readonly usage: Usage,
  ) {
    // Planning runs again after each pause (see `inSlices`), so the new reader takes over the state of the last.
    const gathered = once(() => ({
      cells: new CellReader(root.zone),
      resources: new Set([root.resource]),
      rows: 0,
    }))
    this.cells = gathered.cells
    this.resources = gathered.resources
    this.#counted = gathered
    usage.rows += gathered.rows
  }

  list(sent: readonly unknown[], pointer: string, scope = this.root): InputRow[] {
    once(() => this.#count(sent.length, pointer))
    return mapItems(sent, (row, index) => this.#read(scope, row, `${pointer}/${index}`))
  }

  row(sent: unknown, pointer: string, scope = this.root): InputRow {
    once(() => this.#count(1, pointer))
    return this.#read(scope, sent, pointer)
  }

  #count(rows: number, pointer: string): void {
    const { limits } = this.root.planning.model
    this.#counted.rows += rows
    this.usage.rows += rows
    if (this.usage.rows > limits.writeRows)
      throw limitExceeded(limits, 'writeRows', 'The number of rows', pointer)
  }

  #read(scope: Scope, sent: unknown, pointer: string): InputRow {
    refuseRepeatedKey(sent, pointer)
    if (!isRecord(sent)) throw new PgwhereError('invalid_request', 'A row must be an object.', { pointer })
    const known: KnownKeys = this.#known.get(scope.resource) ?? new Map<never, never>()
    this.#known.set(scope.resource, known)
    const addKey = (inputRow: InputRow, key: string): void => {
      let found = known.get(key)
      if (!found) {
        const step = onceIfLong(key, () => pointerTo('', key))
        found = { target: findWriteTarget(scope, [], key, pointer + step), step }
        // A long key is not cached: its lookup may pause, and the next run must then reach the same loops.
        if (known.size < maxKnownKeys && key.length < longText) known.set(key, found)
      }
      const { target, step } = found
      const column = target.kind === 'cell' && target.path.length === 0 ? target.column : undefined
      const isPlain = column?.type.family.isPlain(sent[key], column.type.modifier)
      if (column && isPlain && !inputRow.cells.has(column)) inputRow.cells.set(column, String(sent[key]))
      else this.#add(scope, inputRow, target, sent[key], pointer + step)
    }
    return foldKeys(sent, (): InputRow => ({ pointer, sent, cells: new Map() }), addKey, itself)
  }

  #add(scope: Scope, inputRow: InputRow, named: WriteTarget, value: unknown, pointer: string): void {
    if (value === undefined) return
    const target = relationInstead(scope, named, value, pointer) ?? named
    if (target.kind === 'cell') {
      const { column, path } = target
      const leaf = this.cells.read((path.at(-1) ?? column).type, value, pointer)
      const cell = path.reduceRight<Cell>((part, attribute) => new Map([[attribute, part]]), leaf)
      addCell(inputRow.cells, column, cell, pointer)
    } else if (target.kind === 'owner') this.#addOwned(scope, inputRow, target.segments, value, pointer)
    else {
      inputRow.related ??= new Map()
      if (inputRow.related.has(target)) throw givenTwice(target.name, pointer)
      inputRow.related.set(target, this.#related(scope, target, value, pointer))
    }
  }

  #addOwned(
    scope: Scope,
    inputRow: InputRow,
    owner: readonly Segment[],
    value: unknown,
    pointer: string,
  ): void {
    const { name, columns } = scope.resource
    refuseRepeatedKey(value, pointer)
    if (!isRecord(value)) {
      const sent = owner.map((segment) => segment.name).join('.')
      throw unknownField(
        sent,
        quoted(name),
        columns.map((column) => column.name),
        pointer,
      )
    }
    forKeys(value, (key) => {
      const at = pointerTo(pointer, key)
      this.#add(scope, inputRow, findWriteTarget(scope, owner, key, at), value[key], at)
    })
  }

  #related(outer: Scope, relation: Relation, sent: unknown, pointer: string): NestedRows {
    if (relation.many && holdsForeignKey(relation)) {
      throw new PgwhereError(
        'invalid_request',
        `${quoted(relation.name)} leads to a view without that key, and so cannot be written.`,
        {
          pointer,
          hint: `Send ${relation.links[0].from.map(({ name }) => quoted(name)).join(' and ')} instead.`,
        },
      )
    }
    refuseRepeatedKey(sent, pointer)
    const scope = { ...deeper(outer, pointer), resource: relation.target }
    for (const link of relation.links) this.resources.add(link.target)
    if (!relation.many) {
      if (sent === null) return { pointer, rows: [], replace: false }
      if (isRecord(sent)) return { pointer, rows: [this.row(sent, pointer, scope)], replace: false }
      throw invalidValue(`${quoted(relation.name)} is a relation, which takes an object or null.`, pointer)
    }
    if (isList(sent)) return { pointer, rows: this.list(sent, pointer, scope), replace: false }
    const [key = '', ...others] = isRecord(sent) ? Object.keys(sent) : []
    const rows = isRecord(sent) ? sent[key] : undefined
    if (key.trim().toLowerCase() === 'replace' && isList(rows) && others.length === 0)
      return { pointer, rows: this.list(rows, pointerTo(pointer, key), scope), replace: true }
    throw new PgwhereError(
      'invalid_request',
      `${quoted(relation.name)} takes a list, or {"replace": [...]}.`,
      {
        pointer,
        hint: 'A list adds or updates rows; "replace" also deletes the others.',
      },
    )
  }
}
