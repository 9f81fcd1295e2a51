import { replacer } from '../model/long-text.js'
import type { Row } from '../model/statement.js'
import type { FlatColumn } from '../plan/export.js'

/** Without it, Excel reads the file in a legacy encoding. */
const byteOrderMark = '\uFEFF'
const withQuotesDoubled = replacer({ '"': '""' })

export function csvHeader(columns: readonly FlatColumn[], escapeFormulas: boolean): string {
  return `${byteOrderMark}${columns.map(({ path }) => csvText(path.join('.'), escapeFormulas)).join()}\r\n`
}

/** @param row A JSON text for each column. Null is an empty cell, and the empty text `""`. */
export function csvLine(columns: readonly FlatColumn[], row: Row, escapeFormulas: boolean): string {
  const cells = row.map((json, index) => {
    if (json === null || json === 'null') return ''
    if (!json.startsWith('"')) return csvText(json, false)
    return csvText(JSON.parse(json) as string, escapeFormulas && !columns[index]?.numeric)
  })
  // Readers skip a blank line.
  return `${cells.join() || '""'}\r\n`
}

function csvText(text: string, escapeFormula: boolean): string {
  const safe = escapeFormula && /^[=+\-@\t\r]/.test(text) ? `'${text}` : text
  // Some spreadsheets split at semicolons and tabs too.
  return /^$|[",;\t\r\n]/.test(safe) ? `"${withQuotesDoubled(safe)}"` : safe
}
