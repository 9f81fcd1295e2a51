const aggregateWords = new Map([
  ['count', 'number of'],
  ['countdistinct', 'number of distinct'],
  ['sum', 'total'],
  ['avg', 'average'],
  ['min', 'least'],
  ['max', 'greatest'],
])

/** A field in words: `album.unitPrice` is "Album unit price", and `count(pets)` "Number of pets". */
export function headerOf(field: string): string {
  const [, name = '', argument] = /^(\w+)\(([^(),]+)\)$/.exec(field) ?? []
  const text = argument ? `${aggregateWords.get(name.toLowerCase()) ?? `${name} of`} ${argument}` : field
  return text
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[_"]|\.(?!\d)|(?<!\d)\./g, ' ')
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/\p{Lu}\p{Ll}+/gu, (word) => word.toLowerCase())
    .replace(/(?<!\S)id(?!\S)/g, 'ID')
    .replace(/^./u, (first) => first.toUpperCase())
}
