// Carries foreign keys over to the views that pass on their columns unchanged.
import type { Column } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import type { TreeNode } from './node-tree.js'
import type { KeyDefinition } from './relations.js'
import { originFinder } from './view-origins.js'

/** One use of a table in a view: for each of the table's columns, the numbers of the view's that show it. */
interface TableUse {
  readonly view: number
  readonly columns: Map<number, number[]>
}

/** One end of a foreign key. */
interface KeyEnd {
  readonly table: number
  readonly columns: readonly number[]
}

/** The tables and columns behind the served views. */
export class ViewLineage {
  readonly #uses = new Map<number, Map<string, TableUse>>()
  readonly #behind = new Map<Column, Column[]>()

  constructor(drafts: readonly ResourceDraft[], queries: ReadonlyMap<number, TreeNode>) {
    const byId = new Map(drafts.map((draft) => [draft.table.id, draft]))
    const originOf = originFinder(queries)
    for (const { table, columnsByNumber } of drafts) {
      if (!queries.has(table.id)) continue
      for (const [number, column] of columnsByNumber) {
        const origin = originOf(table.id, number)
        if (!origin) continue
        const uses = this.#uses.get(origin.table) ?? new Map<string, TableUse>()
        const key = `${table.id} ${origin.use}`
        const use: TableUse = uses.get(key) ?? { view: table.id, columns: new Map() }
        use.columns.set(origin.column, [...(use.columns.get(origin.column) ?? []), number])
        this.#uses.set(origin.table, uses.set(key, use))
        this.#behind.set(
          column,
          [...origin.through, origin].flatMap(
            (at) => byId.get(at.table)?.columnsByNumber.get(at.column) ?? [],
          ),
        )
      }
    }
  }

  /** The column itself, and then the served columns that it passes on, ending with the table's. */
  of(column: Column): Column[] {
    return [column, ...(this.#behind.get(column) ?? [])]
  }

  /** The key again, with a view in place of either table or of both. */
  keysThroughViews(key: KeyDefinition): KeyDefinition[] {
    const child = { table: key.table, columns: key.columns }
    const parent = { table: key.target, columns: key.targetColumns }
    // A foreign key that a view shows under two names gives two relations, each with its own name.
    const children = [child, ...this.#standIns(child, key.columns.length === 1)]
    const parents = [parent, ...this.#standIns(parent, false)]
    return children
      .flatMap((from) =>
        parents.map((to): KeyDefinition => ({
          ...from,
          target: to.table,
          targetColumns: to.columns,
          enforced: false,
          origin: 'view',
          base: key,
        })),
      )
      .slice(1)
  }

  /** The views that show all these columns of one row. */
  #standIns({ table, columns }: KeyEnd, everyCopy: boolean): KeyEnd[] {
    return [...(this.#uses.get(table)?.values() ?? [])].flatMap(({ view, columns: shown }) => {
      const copies = columns.map((number) => shown.get(number) ?? [])
      if (everyCopy) return copies.flat().map((number) => ({ table: view, columns: [number] }))
      const first = copies.flatMap((numbers) => numbers.slice(0, 1))
      return first.length === columns.length ? [{ table: view, columns: first }] : []
    })
  }
}
