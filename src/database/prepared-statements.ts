import { LRUCache } from 'lru-cache'

// A plan takes some hundred times the memory of its text, so both the count and the text are bounded.
const maxStatements = 100
const maxCharacters = 200_000

/** The statements that one connection holds prepared. The least recently used make room. */
export class PreparedStatements {
  #made = 0
  readonly #dropped: string[] = []
  readonly #names = new LRUCache<string, string>({
    max: maxStatements,
    maxSize: maxCharacters,
    dispose: (name) => this.#dropped.push(name),
  })

  /** The server's name for a statement that it already holds. */
  find(key: string): string | undefined {
    return this.#names.get(key)
  }

  /** The name to prepare a statement under: the empty one, which does not last, if it is too long to keep. */
  add(key: string, text: string): string {
    if (text.length > maxCharacters / 4) return ''
    const name = `pgwhere_${++this.#made}`
    this.#names.set(key, name, { size: text.length })
    return name
  }

  forget(key: string): void {
    this.#names.delete(key)
  }

  clear(): void {
    this.#names.clear()
  }

  /** A name that the server still holds and should close. */
  takeDropped(): string | undefined {
    return this.#dropped.pop()
  }
}
