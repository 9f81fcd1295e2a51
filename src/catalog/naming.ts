import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import { type NameIndex, suggest } from '../model/names.js'

export type Naming = ModelSettings['naming']

/** Applies the `naming` setting: under `camelCase`, `first_name` becomes `firstName`. */
export function applyNaming(name: string, naming: Naming): string {
  if (naming === 'asIs') return name
  return name
    .replace(/(?<=^|[_.])\p{Lu}+(?!\p{Ll})|^\p{Lu}/gu, (capitals) => capitals.toLowerCase())
    .replace(/(?<=[\p{L}\p{N}])_+([\p{L}\p{N}])/gu, (_, first: string) => first.toUpperCase())
}

/** Applies `naming` to sibling names, such as a table's columns. Names that would collide are left unchanged. */
export function applyNamingToAll(names: readonly string[], naming: Naming): string[] {
  const wanted = names.map((name) => applyNaming(name, naming))
  const clashing = duplicates(wanted)
  return wanted.map((name, index) => (clashing.has(name) ? (names[index] ?? name) : name))
}

export function duplicates(names: readonly string[]): Set<string> {
  const seen = new Set<string>()
  return new Set(names.filter((name) => seen.size === seen.add(name).size))
}

/**
 * Finds the table or field that a setting names. An unknown name fails the start, so that a typo cannot leave data
 * exposed.
 */
export function findNamed<T>(index: NameIndex<T>, name: string, what: string, key: string): T {
  const [found, ...others] = index.find(name)
  if (found === undefined)
    throw new SettingsError(key, `There is no ${what} "${name}".`, suggest(name, index.names()))
  if (others.length > 0)
    throw new SettingsError(key, `"${name}" fits more than one ${what}.`, 'Use its exact or long name.')
  return found
}
