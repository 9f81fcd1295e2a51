// Takes apart the JSON text that PostgreSQL has built. Parsing it would round numbers, and change what JSON cells hold.

const [quote, backslash, comma, colon] = [...'"\\,:'].map((character) => character.charCodeAt(0))

/** The texts of a list's items, or of an object's keys and values in turn. */
export function partsOf(json: string): string[] {
  const parts: string[] = []
  for (let at = 1, start = 1, depth = 0; at < json.length; at++) {
    const code = json.charCodeAt(at)
    if (code === quote) at = closingQuote(json, at)
    // A square bracket and its brace differ in one bit.
    else if ((code | 32) === 123) depth++
    else if (at === json.length - 1 || (depth === 0 && (code === comma || code === colon))) {
      const part = json.slice(start, at).trim()
      if (part !== '') parts.push(part)
      start = at + 1
    } else if ((code | 32) === 125) depth--
  }
  return parts
}

function closingQuote(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); at > 0; at = json.indexOf('"', at + 1)) {
    let before = at - 1
    while (json.charCodeAt(before) === backslash) before--
    if ((at - before) % 2 === 1) return at
  }
  return json.length
}

/** The texts of an object's values, by key. */
export function membersOf(json: string): Map<string, string> {
  const parts = partsOf(json)
  const members = new Map<string, string>()
  for (let at = 0; at < parts.length; at += 2) members.set(scalarOf(parts[at]!), parts[at + 1]!)
  return members
}

/** What a string holds, or the text of any other value. */
export function scalarOf(json: string): string {
  if (!json.startsWith('"')) return json
  return json.includes('\\') ? (JSON.parse(json) as string) : json.slice(1, -1)
}
