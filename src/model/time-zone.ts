import { LRUCache } from 'lru-cache'

/** PostgreSQL reads these IANA names as abbreviations, which have no summer time. */
const zonesShadowedByAbbreviations = new Map([
  ['CET', 'Europe/Brussels'],
  ['MET', 'Europe/Brussels'],
  ['EET', 'Europe/Athens'],
  ['WET', 'Europe/Lisbon'],
])

const checked = new LRUCache<string, string>({ max: 1000 })

/** The name to give PostgreSQL for an IANA time zone, or undefined if it is none. */
export function findTimeZone(name: string): string | undefined {
  const known = checked.get(name)
  if (known) return known
  const shadowed = zonesShadowedByAbbreviations.get(name.toUpperCase())
  if (shadowed) return shadowed
  // Intl also takes offsets, whose sign PostgreSQL would turn round, and abbreviations with several meanings.
  if (!/^[a-z][\w/+-]{1,60}$/i.test(name) || /^(?!GMT|UCT|EST|MST|HST)[a-z]{2}T$/i.test(name))
    return undefined
  try {
    new Intl.DateTimeFormat('en', { timeZone: name })
  } catch {
    return undefined
  }
  checked.set(name, name)
  return name
}
