// Lets a grid count its rows once for each filter, and keeps that count true to what later blocks show.

export interface RowCount {
  rowCount: number
  rowCountIsExact: boolean
}

/** A block of rows, and what the server said of their total. */
interface Found {
  readonly length: number
  /** Undefined only if no count was asked for and more rows follow. */
  readonly count: RowCount | undefined
}

interface Tally {
  count?: RowCount
}

export class RowCounter {
  /** By level, as each open group of a grid has a count of its own. */
  readonly #tallies = new Map<string, Tally>()
  #filter: string | undefined

  /** Makes the next block count again. */
  forget(): void {
    this.#tallies.clear()
  }

  /**
   * Reads a block, and has it counted unless its filter's count is known. A block never waits for another's count, so
   * one that fails or is aborted harms no other.
   */
  async read<Block extends Found>(
    { filter, level = '', offset }: { filter: string; level?: string; offset: number },
    load: (counts: boolean) => Promise<Block>,
  ): Promise<[Block, RowCount]> {
    if (filter !== this.#filter) this.forget()
    this.#filter = filter
    const tally = this.#tallies.get(level) ?? {}
    this.#tallies.set(level, tally)

    let block = await load(!tally.count)
    if (!block.count && tally.count?.rowCountIsExact && tally.count.rowCount <= offset + block.length) {
      // Rows follow what was the last one, so some have been added.
      block = await load(true)
      delete tally.count
    }
    tally.count = corrected(tally.count, block, offset)
    // The rows may have been counted again while this block was under way.
    const latest = filter === this.#filter ? this.#tallies.get(level)?.count : undefined
    return [block, latest ?? tally.count]
  }
}

/** An estimate never replaces an exact count, and always reaches beyond the rows that were seen. */
function corrected(known: RowCount | undefined, { count, length }: Found, offset: number): RowCount {
  if (count?.rowCountIsExact) return count
  const least = offset + length + 1
  if (known?.rowCountIsExact && known.rowCount >= least) return known
  return { rowCount: Math.max(least, known?.rowCount ?? 0, count?.rowCount ?? 0), rowCountIsExact: false }
}
