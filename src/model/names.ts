import { distance } from 'fastest-levenshtein'
import { replacer } from './long-text.js'
import { longText, once } from './slices.js'

const withoutUnderscores = replacer({ _: '' })
/** A name from a request is looked up many times over, and may be megabytes long. */
let lastLong = { name: '', loose: '' }

export function looseName(name: string): string {
  if (name.length < longText) return name.toLowerCase().replaceAll('_', '')
  if (name !== lastLong.name) lastLong = { name, loose: withoutUnderscores(name.toLowerCase()) }
  return lastLong.loose
}

/** Finds things by their exact name first, else ignoring case and underscores. */
export class NameIndex<T> {
  readonly #exact = new Map<string, T[]>()
  readonly #loose = new Map<string, T[]>()

  constructor(entries: Iterable<readonly [string, T]> = []) {
    for (const [name, item] of entries) this.add(name, item)
  }

  add(name: string, item: T): void {
    addOnce(this.#exact, name, item)
    addOnce(this.#loose, looseName(name), item)
  }

  /** More than one result means that the name is ambiguous. */
  find(name: string): readonly T[] {
    return name.length < longText ? this.#find(name) : once(() => this.#find(name))
  }

  #find(name: string): readonly T[] {
    return this.#exact.get(name) ?? this.#loose.get(looseName(name)) ?? []
  }

  has(exactName: string): boolean {
    return this.#exact.has(exactName)
  }

  names(): string[] {
    return [...this.#exact.keys()]
  }
}

function addOnce<T>(map: Map<string, T[]>, key: string, item: T): void {
  const items = map.get(key)
  if (!items) map.set(key, [item])
  else if (!items.includes(item)) items.push(item)
}

const namesListed = 12

/** A hint for a name that was not found: the nearest one, or the first few when none is near. */
export function suggest(name: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined
  const wanted = looseName(name.slice(0, 100))
  let nearest: string | undefined
  let least = Math.max(2, Math.floor(wanted.length / 3)) + 1
  for (const candidate of known) {
    const edits = distance(wanted, looseName(candidate))
    if (edits < least) [nearest, least] = [candidate, edits]
  }
  if (nearest !== undefined) return `Did you mean "${nearest}"?`
  return `Use one of: ${known.slice(0, namesListed).join(', ')}${known.length > namesListed ? ', ...' : '.'}`
}
