import { moods } from '../world/schema.js'

/** Orders two values of a type, neither of them null. Text goes by code point, as the test server has it. */
export function compare(type, left, right) {
  if (type === 'mood') return moods.indexOf(left) - moods.indexOf(right)
  return left < right ? -1 : left > right ? 1 : 0
}

/** Any spelling of a sort item as an object. */
export function sortItem(item) {
  if (typeof item !== 'string') return item
  return { field: item.replace(/^-/, ''), direction: item.startsWith('-') ? 'desc' : 'asc' }
}

/** Sorts by `[{type, value(row), direction?, nulls?}]`. Null is the greatest value. */
export function sortBy(rows, keys) {
  const entries = rows.map((row) => ({ row, values: keys.map((key) => key.value(row)) }))
  entries.sort((a, b) => {
    for (const [index, { type, direction, nulls }] of keys.entries()) {
      const [left, right] = [a.values[index], b.values[index]]
      const sign = direction === 'desc' ? -1 : 1
      const nullSide = { first: -1, last: 1 }[nulls] ?? sign
      const order =
        left === null || right === null
          ? nullSide * (Number(left === null) - Number(right === null))
          : sign * compare(type, left, right)
      if (order !== 0) return order
    }
    return 0
  })
  return entries.map(({ row }) => row)
}
