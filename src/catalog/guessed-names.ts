// The names that people guess for a relation, from its key column or from the table that it leads to.

/** `city_id`, `cityId` and `CityID` without their suffix. Any other name stays as it is. */
export function withoutIdSuffix(column: string): string {
  return column.replace(/_id$|_?I[dD]$/, '')
}

/** `makerid` gives `maker`. `uuid` and `create_uid` end in a word of their own, and give nothing. */
export function withoutLowerCaseId(column: string): string | undefined {
  return column.endsWith('id') && !/(^|_)(u|uu|gu|o)?id$/.test(column) ? column.slice(0, -2) : undefined
}

/** Every way in which the word's plural might be spelt. */
export function plurals(word: string): string[] {
  return [`${word}s`, `${word}es`, ...(/y$/i.test(word) ? [`${word.slice(0, -1)}ies`] : [])]
}

interface Spellings {
  /** The table's name, and its likeliest form in the other number. */
  readonly likely: readonly string[]
  /** No rule tells `movies` from `categories`, so the other forms are accepted too, but not advertised. */
  readonly possible: readonly string[]
}

/** A table's name in the singular and the plural, with a small initial as a field has: `tag` and `tags` for "Tag". */
export function tableSpellings(table: string): Spellings {
  const name = table.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (capitals) => capitals.toLowerCase())
  const word = /\p{Ll}/u.test(table) ? name : table.toLowerCase()
  const singulars = [word.replace(/s$/, ''), word.replace(/es$/, ''), word.replace(/ies$/, 'y')]
  return { likely: [word, otherNumber(word)], possible: [...singulars, ...plurals(word)] }
}

/** The first pattern that matches gives the replacement. */
const numberRules: readonly (readonly [RegExp, string])[] = [
  [/(people|children|data|media|news|series|species|staff|\P{L})$/iu, '$1'],
  [/(movie|cookie|cache)s$/i, '$1'],
  [/ies$/, 'y'],
  [/(ss|x|ch|sh|[^aeo]us)es$/, '$1'],
  [/(ss|us|is|x|ch|sh)$/, '$1es'],
  [/s$/, ''],
  [/([^aeiou])y$/, '$1ies'],
]

function otherNumber(word: string): string {
  const rule = numberRules.find(([pattern]) => pattern.test(word))
  return rule ? word.replace(...rule) : `${word}s`
}
