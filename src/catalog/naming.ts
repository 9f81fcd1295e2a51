import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import { type NameIndex, suggest } from '../model/names.js'

export type Naming = ModelSettings['naming']

export function applyNaming(name: string, naming: Naming): string {
  if (naming === 'asIs') return name
  return name
    .replace(/(?<=^|[_.])\p{Lu}+(?!\p{Ll})|^\p{Lu}/gu, (capitals) => capitals.toLowerCase())
    .replace(/(?<=[\p{L}\p{N}])_+([\p{L}\p{N}])/gu, (_, first: string) => first.toUpperCase())
}

/** Styles names that stand side by side. Those that would become one stay as they are. */
export function applyNamingToAll(names: readonly string[], naming: Naming): string[] {
  const wanted = names.map((name) => applyNaming(name, naming))
  const clashing = duplicates(wanted)
  return wanted.map((name, index) => (clashing.has(name) ? (names[index] ?? name) : name))
}

export function duplicates(names: readonly string[]): Set<string> {
  const seen = new Set<string>()
  return new Set(names.filter((name) => seen.size === seen.add(name).size))
}

/** Finds what a setting names. A name that finds nothing stops the start, so a typo exposes nothing. */
export function findNamed<T>(index: NameIndex<T>, name: string, what: string, key: string): T {
  const [found, ...others] = index.find(name)
  if (found === undefined)
    throw new SettingsError(key, `There is no ${what} "${name}".`, suggest(name, index.names()))
  if (others.length > 0)
    throw new SettingsError(key, `"${name}" fits more than one ${what}.`, 'Use its exact or long name.')
  return found
}
