import type { Warning } from '../language/answers.js'

const maxWarnings = 20

/**
 * Collects what follows the rules but is probably not what the caller meant. Adding a warning twice changes nothing,
 * as planning may be run again after a pause or a retry.
 */
export class Warnings {
  /** Set once the request has run. */
  foundNothing = false
  /** Counts the repeats too. */
  additions = 0
  readonly #added: (Warning & { readonly onlyIfNothingFound: boolean })[] = []
  #parts: Map<string, Warnings> | undefined

  add(pointer: string, hint: string, onlyIfNothingFound = false): void {
    this.additions++
    if (this.#added.length >= maxWarnings) return
    if (!this.#added.some((added) => added.pointer === pointer && added.hint === hint))
      this.#added.push({ pointer, hint, onlyIfNothingFound })
  }

  /** Adds a warning that is shown only if the filter matches no row. */
  addIfNothingFound(pointer: string, hint: string): void {
    this.add(pointer, hint, true)
  }

  /** The warnings of one item of a batch, whose pointers are relative to that item. */
  within(pointer: string): Warnings {
    const part = this.#parts?.get(pointer) ?? new Warnings()
    ;(this.#parts ??= new Map()).set(pointer, part)
    return part
  }

  list(): Warning[] {
    const shown = this.#added
      .filter(({ onlyIfNothingFound }) => this.foundNothing || !onlyIfNothingFound)
      .map(({ pointer, hint }) => ({ pointer, hint }))
    for (const [prefix, part] of this.#parts ?? [])
      for (const { pointer, hint } of part.list()) shown.push({ pointer: prefix + pointer, hint })
    return shown.slice(0, maxWarnings)
  }
}
