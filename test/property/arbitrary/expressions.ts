// An expression is generated as its `text` together with its `value(row, zone)`, so the oracle parses nothing.
import fc from 'fast-check'
import { forms } from '../oracle/expressions.js'
import { dates, decimals, ints, texts } from '../world/data.js'
import { among, weighted } from './common.js'

export const quote = (text) => `'${text.replaceAll("'", "''")}'`

const constant = (value, text = typeof value === 'string' ? quote(value) : String(value)) => ({
  text,
  value: () => value,
})

const constants = {
  number: [...ints, ...decimals].map((value) => constant(value)),
  divisor: [0, 1, 2, 4, -2].map((value) => constant(value)),
  text: [...texts, ' rex '].map((value) => constant(value)),
  letter: ['e', 'R', '', '_', '\\', 'ex'].map((value) => constant(value)),
  date: dates.map((date) => constant(date, `date('${date}')`)),
  boolean: [constant(true), constant(false)],
}

export function apply({ spell, of, takesNull }, args) {
  return {
    text: spell(...args.map(({ text }) => text)),
    value(row, zone) {
      const values = args.map(({ value }) => value(row, zone))
      return takesNull || !values.includes(null) ? of(...values, zone) : null
    },
  }
}

/** Gives `(type, depth)` to an arbitrary, over fields that are listed by type as `[text, value(row)]`. */
export function expressionsOver(fields) {
  const built = new Map()
  function expression(type, depth) {
    const key = `${type} ${depth}`
    const own = forms.filter(
      (form) => form.type === type && form.args.every((each) => constants[each] ?? fields[each]),
    )
    if (!built.has(key)) {
      const choices = weighted(
        [3, fields[type] && among(fields[type]).map(([text, value]) => ({ text, value }))],
        [1, constants[type] && among(constants[type])],
        [6, depth > 0 && own.length > 0 && among(own).chain((form) => applied(form, depth - 1))],
      )
      // Shrinking a tree takes minutes, and a failure names the expression at fault anyway.
      built.set(key, fc.noShrink(choices))
    }
    return built.get(key)
  }
  const applied = (form, depth) =>
    fc.tuple(...form.args.map((type) => expression(type, depth))).map((args) => apply(form, args))
  return { expression, applied }
}
