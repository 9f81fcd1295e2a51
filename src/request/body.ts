import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { PgwhereError, quoted } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { once } from '../model/slices.js'
import { lineAndColumn, type MayBeCell } from './json-parser.js'
import { parseJson } from './json.js'

const encodingHint = 'Save it as UTF-8, or name its charset, as in "application/json; charset=windows-1252".'

/** Reads a body as JSON, whatever type it claims to be. An empty one is `{}`. */
export function parseJsonBody(
  bytes: Buffer | undefined,
  contentType: string | undefined,
  limits: Limits,
  mayBeCell?: MayBeCell,
): unknown {
  if (!bytes) return {}
  return once(() => {
    const text = once(() => decodeBody(bytes, contentType))
    return once(() => text.trim() === '') ? {} : parseJson(text, limits, undefined, mayBeCell)
  })
}

/**
 * Decodes a body. A byte-order mark wins over the declared charset, and an invalid byte is an error, never replaced.
 */
export function decodeBody(bytes: Buffer | undefined, contentType: string | undefined): string {
  if (!bytes) return ''
  const encoding = sniffEncoding(bytes) ?? declaredCharset(contentType)
  const text =
    encoding === undefined || /^utf-?8$/i.test(encoding) ? decodeUtf8(bytes) : decode(bytes, encoding)
  return text.startsWith('\uFEFF') ? text.replace(/^\uFEFF+/, '') : text
}

/** A request starts with an ASCII character, so its zero bytes show UTF-16 even without a byte-order mark. */
function sniffEncoding(bytes: Buffer): string | undefined {
  if (bytes.length < 2) return undefined
  const start = bytes.readUInt16BE()
  if (start === 0x1f8b) throw unsupported('A compressed body is not supported.', 'Send it as it is.')
  if (start === 0xefbb) return 'utf-8'
  if (bytes.length >= 4 && (start === 0 || bytes.readUInt16BE(2) === 0)) return 'utf-32'
  if (start === 0xfffe || bytes[1] === 0) return 'utf-16le'
  return start === 0xfeff || bytes[0] === 0 ? 'utf-16be' : undefined
}

function declaredCharset(contentType: string | undefined): string | undefined {
  return contentType?.includes(';') ? /;\s*charset\s*=\s*["']?([^\s;"']+)/i.exec(contentType)?.[1] : undefined
}

function decodeUtf8(bytes: Buffer): string {
  const text = bytes.toString()
  if (isUtf8(bytes)) return text
  const detail = `The body is not valid UTF-8 at ${lineAndColumn(text, text.indexOf('\uFFFD'))}.`
  throw new PgwhereError('invalid_request', detail, { hint: encodingHint })
}

function decode(bytes: Buffer, encoding: string): string {
  let decoder: TextDecoder
  try {
    decoder = new TextDecoder(encoding, { fatal: true })
  } catch {
    throw unsupported(`The encoding ${quoted(encoding)} is not supported.`, 'Save the body as UTF-8.')
  }
  try {
    // Unless it streams, Node reads windows-1252 as Latin-1, which has no euro sign or curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    throw new PgwhereError('invalid_request', `The body is not valid in the encoding ${quoted(encoding)}.`, {
      hint: encodingHint,
    })
  }
}

function unsupported(detail: string, hint: string): PgwhereError {
  return new PgwhereError('unsupported_media_type', detail, { hint })
}
