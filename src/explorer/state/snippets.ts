/** A `curl` command for a POSIX shell. The token is left out, as such lines end up in chats and shell histories. */
export function curlFor(url: string, request: object, needsToken: boolean): string {
  // Pasted control characters could act as keys, and invisible ones could disguise the line.
  const body = JSON.stringify(request).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  )
  return [
    `curl ${shellWord(url)}`,
    ...(needsToken ? ['-H "Authorization: Bearer $PGWHERE_TOKEN"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellWord(body)}`,
  ].join(' \\\n  ')
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`
}

/** Starts each clause on a line of its own. Only spaces outside quotes change. */
export function layOutSql(sql: string): string {
  const tokens =
    /'[^']*'|"[^"]*"|[()]|\s(?:from|where|(?:left |inner |cross )?join|(?:order|group) by|limit)\b|\bselect\b/gi
  let depth = 0
  return sql.replace(tokens, (token, at: number) => {
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1
    if (!/^[\s\w]/.test(token) || at === 0 || sql.endsWith('distinct', at)) return token
    return `\n${'  '.repeat(Math.max(depth, 0))}${token.trim()}`
  })
}
