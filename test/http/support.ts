import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { SignJWT } from 'jose'
import type { Test } from 'tap'

interface Answer {
  status: number
  headers: Record<string, unknown>
  body: { code?: string; status?: number; data?: { id: unknown }[] }
}

export const secret = 'a-secret-that-only-these-tests-use-0123'

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` })

export async function signed(claims: Record<string, unknown>, { alg = 'HS256', key = secret } = {}) {
  return bearer(await new SignJWT(claims).setProtectedHeader({ alg }).sign(Buffer.from(key)))
}

export const ids = ({ body }: Answer) => body.data?.map(({ id }) => id) ?? body

export function refused(t: Test, answer: Answer, status: number, code: string, more = {}) {
  const headers = { 'content-type': /^application\/problem\+json/ }
  t.match(
    answer,
    { status, headers, body: { status, code: new RegExp(`^${code}$`), ...more } },
    `${status} ${code}`,
  )
}

/** Sends bytes that an HTTP client would mend or refuse, and gives all that comes back. */
export function exchange(url: string, request: string | Buffer) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1')
  socket.write(request)
  return text(socket)
}

export async function rawGet(url: string, path: string, host = 'localhost', more = '') {
  const reply = await exchange(
    url,
    `GET ${path} HTTP/1.1\r\nHost: ${host}\r\n${more}Connection: close\r\n\r\n`,
  )
  const [head, body] = reply.split('\r\n\r\n')
  const headers = { 'content-type': /^content-type: (.*)$/im.exec(head)?.[1] }
  return { status: Number(head.split(' ')[1]), headers, body: JSON.parse(body) }
}

/** A dry run of a delete tells the truth about a row that others refer to. */
export function exampleRan(method: string, status: number) {
  return status < 300 || (status === 409 && method.toUpperCase() === 'DELETE')
}

export async function contentsOf({ query }: { query(sql: string): Promise<{ xml: string }[]> }) {
  const [{ xml }] = await query(`select schema_to_xml('public', true, false, '') as xml`)
  return xml
}
