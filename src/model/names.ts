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

  /** An index of the same names, in which each finds the replacements of what it finds here. */
  map<Other>(replace: (item: T) => Other): NameIndex<Other> {
    const index = new NameIndex<Other>()
    for (const [name, items] of this.#exact) for (const item of items) index.add(name, replace(item))
    return index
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

const namesListed = 50
const namesOffered = 5

/** A hint for a name that was not found: the nearest ones, or else a list that starts with the least distant. */
export function suggest(name: string, known: readonly string[]): string | undefined {
  const { misspelt, overlapping, distant } = resembling(name, known)
  return (
    didYouMean([misspelt, overlapping, distant].find(({ length }) => length > 0) ?? []) ?? listed(name, known)
  )
}

/** The names that may have been meant, by how sure that is. */
export function resembling(
  name: string,
  known: readonly string[],
): Record<'misspelt' | 'overlapping' | 'distant', string[]> {
  const wanted = looseName(name.slice(0, 100))
  const ranked = byDistance(name, known)
  const nearest = (most: number): string[] =>
    ranked.filter(({ edits }) => edits <= most && edits === ranked[0]?.edits).map((item) => item.name)
  // The singular, so that `employees` finds `employee_territories` and `categories` finds `category_name`.
  const stem = wanted.replace(/(?<=...)(ies|y|s)$/, '')
  const overlaps = ({ loose }: { loose: string }): boolean =>
    (stem.length >= 3 && loose.includes(stem)) || (loose.length >= 4 && wanted.includes(loose))
  return {
    misspelt: nearest(wanted.length > 1 ? 1 : 0),
    overlapping: ranked.filter(overlaps).map((item) => item.name),
    distant: nearest(Math.floor((wanted.length + 1) / 3)),
  }
}

export function didYouMean(names: readonly string[]): string | undefined {
  const offered = [...new Set(names)].slice(0, namesOffered).map((name) => `"${name}"`)
  const last = offered.pop()
  return last && `Did you mean ${offered.length > 0 ? `${offered.join(', ')} or ` : ''}${last}?`
}

/** All the names in their own order or, if they are too many, the nearest. */
export function listed(name: string, known: readonly string[]): string | undefined {
  if (known.length <= namesListed) return known.length === 0 ? undefined : `Use one of: ${known.join(', ')}.`
  const nearest = byDistance(name, known).slice(0, namesListed)
  return `The nearest of ${known.length} names are: ${nearest.map((item) => item.name).join(', ')}.`
}

function byDistance(
  name: string,
  known: readonly string[],
): { name: string; loose: string; edits: number }[] {
  const wanted = looseName(name.slice(0, 100))
  const letters = (text: string): string => [...text].sort().join('')
  return known
    .map((candidate) => {
      const loose = looseName(candidate)
      const edits = distance(wanted, loose)
      // Two letters that have changed places are one slip.
      return { name: candidate, loose, edits: edits === 2 && letters(loose) === letters(wanted) ? 1 : edits }
    })
    .sort((one, other) => one.edits - other.edits)
}
