import { LRUCache } from 'lru-cache'

/** PostgreSQL reads these IANA names as abbreviations, which have no summer time. */
const zonesShadowedByAbbreviations = new Map([
  ['CET', 'Europe/Brussels'],
  ['MET', 'Europe/Brussels'],
  ['EET', 'Europe/Athens'],
  ['WET', 'Europe/Lisbon'],
])

/**
 * Names that IANA has replaced, but that JavaScript and so browsers still report. Some servers have only the current
 * ones, as Debian keeps the others in a package of their own.
 */
const currentNames: Readonly<Record<string, string>> = {
  'Africa/Asmera': 'Africa/Asmara',
  'America/Buenos_Aires': 'America/Argentina/Buenos_Aires',
  'America/Catamarca': 'America/Argentina/Catamarca',
  'America/Coral_Harbour': 'America/Atikokan',
  'America/Cordoba': 'America/Argentina/Cordoba',
  'America/Godthab': 'America/Nuuk',
  'America/Indianapolis': 'America/Indiana/Indianapolis',
  'America/Jujuy': 'America/Argentina/Jujuy',
  'America/Louisville': 'America/Kentucky/Louisville',
  'America/Mendoza': 'America/Argentina/Mendoza',
  'Asia/Calcutta': 'Asia/Kolkata',
  'Asia/Katmandu': 'Asia/Kathmandu',
  'Asia/Rangoon': 'Asia/Yangon',
  'Asia/Saigon': 'Asia/Ho_Chi_Minh',
  'Atlantic/Faeroe': 'Atlantic/Faroe',
  'Europe/Kiev': 'Europe/Kyiv',
  'Pacific/Enderbury': 'Pacific/Kanton',
  'Pacific/Ponape': 'Pacific/Pohnpei',
  'Pacific/Truk': 'Pacific/Chuuk',
}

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
  let canonical: string
  try {
    canonical = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone
  } catch {
    return undefined
  }
  // A name such as EST5EDT is a zone of its own to PostgreSQL, with another history than the city that Intl gives.
  const current = /\d|^[EMH]ST$/i.test(name) ? name : (currentNames[canonical] ?? canonical)
  const found = current.toLowerCase() === name.toLowerCase() ? name : current
  checked.set(name, found)
  return found
}

/** The name under which a cursor knows a zone. Cursors outlive releases, so an old name is not replaced. */
export function cursorZoneName(name: string): string {
  return zonesShadowedByAbbreviations.get(name.toUpperCase()) ?? name
}
