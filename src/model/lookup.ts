// Finds a composite's attribute by name, and words the errors for any name that finds nothing or too much.
import { PgwhereError, quoted } from './errors.js'
import { NameIndex, suggest } from './names.js'
import type { Attribute, PgType } from './types.js'

export function findAttribute(type: PgType, name: string, owner: string, pointer: string): Attribute {
  const attributes = type.attributes ?? []
  const found = new NameIndex(attributes.map((attribute) => [attribute.name, attribute])).find(name)
  if (found.length > 0) return only(found, name, pointer)
  throw unknownField(
    name,
    quoted(owner),
    attributes.map((attribute) => attribute.name),
    pointer,
  )
}

export function unknownField(
  name: string,
  owner: string,
  known: readonly string[],
  pointer: string,
): PgwhereError {
  return new PgwhereError('unknown_field', `There is no field ${quoted(name)} in ${owner}.`, {
    pointer,
    hint: suggest(name, known),
  })
}

/** The one thing that a name found. */
export function only<T extends { name: string; longName?: string }>(
  found: readonly T[],
  name: string,
  pointer: string,
): T {
  if (found.length === 1 && found[0]) return found[0]
  const names = found.map((item) => item.longName ?? item.name)
  throw new PgwhereError('ambiguous_field', `${quoted(name)} may mean ${names.join(' or ')}.`, {
    pointer,
    hint: `Use one of: ${names.join(', ')}.`,
  })
}
