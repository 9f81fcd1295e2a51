// Passes SQL that others wrote through knex unchanged.
import { identifier } from './fragment.js'

/** The tokens of SQL in which a backslash may stand: comments, strings of each kind, and quoted names. */
const quotedToken =
  /--.*|\/\*[^]*?\*\/|\b[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|(?<![\w$])(\$\w*\$)[^]*?\1/g

/**
 * SQL from the settings or the catalog, whose question marks are no placeholders. Knex's escape for one is `\?`,
 * and it swallows any backslashes before that, so the two characters are first kept apart.
 */
export function verbatim(text: string): string {
  const parted = text.replace(quotedToken, (token, dollarTag?: string) =>
    token.includes('\\?') ? withoutBackslashedMarks(token, dollarTag) : token,
  )
  return parted.replaceAll('?', '\\?')
}

function withoutBackslashedMarks(token: string, dollarTag: string | undefined): string {
  if (dollarTag) {
    const content = token.slice(dollarTag.length, -dollarTag.length)
    return ` ${withoutBackslashedMarks(`'${content.replaceAll("'", "''")}'`, undefined)}`
  }
  if (token.startsWith('"')) return ` ${identifier(token.slice(1, -1).replaceAll('""', '"'))}`
  if (/^e/i.test(token)) return token.replace(/\\[^]|\?/g, (found) => (found.endsWith('?') ? '\\x3F' : found))
  // PostgreSQL joins two strings that only a line break separates.
  return token.replaceAll('\\?', token.startsWith("'") ? "\\'\n'?" : '\\ ?')
}
