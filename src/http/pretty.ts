// `pretty=true` in any URL indents the JSON of the response.
import type { FastifyInstance } from 'fastify'
import { PgwhereError } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { letOthersRun } from '../model/slices.js'

const parameter = /[?&]pretty(?:=([^&]*))?(?=&|$)/gi

/** The URL's query string without `pretty`, which is no key of any request. */
export function withoutPretty(query: string): string {
  return query.replace(parameter, (_, value = '') => {
    if (/^(true|false|)$/i.test(value as string)) return ''
    throw new PgwhereError('invalid_request', '"pretty" must be true or false.', { pointer: '/pretty' })
  })
}

export function wantsPretty(url: string): boolean {
  return /\?(?:.*&)?pretty(?:=true)?(?:&|$)/i.test(url)
}

/** It must be added before compression. */
export function indentOnRequest(app: FastifyInstance, { responseBytes }: Limits): void {
  app.addHook('onSend', (request, reply, payload, done) => {
    const isIndented =
      wantsPretty(request.url) &&
      typeof payload === 'string' &&
      /^application\/([\w-]+\+)?json/.test(String(reply.getHeader('content-type')))
    if (isIndented) indented(payload, responseBytes).then((text) => done(null, text), done)
    else done(null, payload)
  })
}

const charactersPerTurn = 200_000

/**
 * Indents JSON without parsing it, so that no number loses a digit. Past `maxBytes` it is left as it is: a write has
 * committed by now, and must be answered.
 */
async function indented(json: string, maxBytes: number): Promise<string> {
  const token = /\\.|"|[[{]\s*[\]}]|[[\]{},:]|\s+/gs
  let [done, piece, size] = ['', [] as string[], Buffer.byteLength(json)]
  let [copied, pausedAt, depth, inString] = [0, 0, 0, false]
  const newLine = (): string => `\n${'  '.repeat(depth)}`
  for (const { 0: text, index } of json.matchAll(token)) {
    if (index - pausedAt > charactersPerTurn) {
      ;[done, piece, pausedAt] = [done + piece.join(''), [], index]
      await letOthersRun()
    }
    if (text === '"') inString = !inString
    if (inString || text === '"') continue
    let shown = text.replace(/\s+/, '')
    if (text === '[' || text === '{') depth++
    if (text === ']' || text === '}') {
      depth--
      shown = newLine() + text
    } else if (text === ':') shown += ' '
    else if (shown.length === 1) shown += newLine()
    size += shown.length - text.length
    if (size > maxBytes) return `${json}\n`
    piece.push(json.slice(copied, index), shown)
    copied = index + text.length
  }
  return `${done}${piece.join('')}${json.slice(copied)}\n`
}
