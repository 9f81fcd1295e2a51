import { findOperator } from '../language/operators.js'
import { quoted } from '../model/errors.js'
import { caseless } from './schema-helpers.js'
import type { Warning } from '../language/answers.js'
import type { Pair } from './url.js'

const longestExamined = 2000
const commaForm = /^\s*[^\s,'({[]+,[^,]+,([^"].*)$/s
/** What joins conditions in other APIs, then a field, and then an operator in either spelling. */
const joined =
  /([|;,&]|\s(?:and|or)\s)\s*[\p{L}_][\p{L}\d_.()]*(?:,\s*([^,]+)|\s*[<>=]|\s*!=|\s+(\w+)\s+['\d])/giu

/** The filters of a URL whose value, which runs to the end, seems to hold a second condition. */
export function secondConditions(pairs: readonly Pair[]): Warning[] {
  const filters = pairs.filter(([key, text]) => /^filter(\[\])?$/.test(caseless(key)) && text.trim() !== '')
  return filters.flatMap(([, text], index) => {
    const value = text.length > longestExamined ? undefined : commaForm.exec(text)?.[1]
    if (value === undefined || !holdsCondition(value)) return []
    const hint =
      `All of ${quoted(value)} is read as one value. For "and", repeat the key: filter=a,eq,1&filter=b,eq,2. ` +
      `For "or", write the filter as text: filter=a = 1 or b = 'x'.`
    return [{ pointer: filters.length > 1 ? `/filter/${index}` : '/filter', hint }]
  })
}

function holdsCondition(value: string): boolean {
  joined.lastIndex = 0
  for (let match; (match = joined.exec(value)); joined.lastIndex = match.index + 1) {
    const operator = match[2] ?? match[3]
    if (operator === undefined || findOperator(operator)) return true
  }
  return false
}
