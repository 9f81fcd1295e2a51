// Turns the catalog's names into OData's identifiers.
import { PgwhereError, quoted } from '../model/errors.js'
import { suggest } from '../model/names.js'

const leading = String.raw`\p{L}\p{Nl}_`
const following = String.raw`\p{L}\p{Nl}\p{Nd}\p{Mn}\p{Mc}\p{Pc}\p{Cf}`
const maxLength = 128

/** The source of a pattern, for the `u` flag. */
export const identifierSource = `[${leading}][${following}]{0,${maxLength - 1}}(?![${following}])`

const wholeIdentifier = new RegExp(`^${identifierSource}$`, 'u')
const oddCharacters = new RegExp(`[^${following}]`, 'gu')
const badStart = new RegExp(`^(?![${leading}])`, 'u')

/** Gives each item an identifier. A name that is one already stays, and any other gets a number if it would clash. */
export function byIdentifier<Item extends { readonly name: string }>(
  items: readonly Item[],
): Map<string, Item> {
  const owners = new Map<string, Item>()
  for (const item of items)
    if (wholeIdentifier.test(item.name) && !owners.has(item.name)) owners.set(item.name, item)
  const taken = new Set(owners.keys())
  return new Map(
    items.map((item) => [
      owners.get(item.name) === item ? item.name : takeIdentifier(item.name, taken),
      item,
    ]),
  )
}

/** The identifier nearest to a name that is not in `taken`, to which it is added. */
export function takeIdentifier(name: string, taken: Set<string>): string {
  const characters = [...name.replace(oddCharacters, '_').replace(badStart, '_')]
  for (let number = 1; ; number++) {
    const suffix = number === 1 ? '' : `_${number}`
    const identifier = characters.slice(0, maxLength - suffix.length).join('') + suffix
    if (taken.has(identifier)) continue
    taken.add(identifier)
    return identifier
  }
}

export function unknownProperty(name: string, owner: string, known: Iterable<string>): PgwhereError {
  return new PgwhereError('unknown_field', `There is no property ${quoted(name)} in ${owner}.`, {
    hint: suggest(name, [...known]),
  })
}
