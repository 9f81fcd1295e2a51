import type { Test } from 'tap'
import { parseSettings, type SettingsInput } from '../../src/config/settings.js'
import { createServer } from '../../src/http/server.js'

type HeaderValues = Record<string, string>

/** Serves a database on a free loopback port until the test ends. */
export async function startApi(t: Pick<Test, 'teardown'>, databaseUrl: string, settings: SettingsInput = {}) {
  const app = await createServer(parseSettings({ databaseUrl, log: { level: 'error' }, ...settings }))
  t.teardown(() => app.close())
  const url = await app.listen({ host: '127.0.0.1', port: 0 })

  /** Text and bytes are sent as they are, and any other body as JSON. */
  async function send(method: string, path: string, body?: unknown, headers: HeaderValues = {}) {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array
    const allHeaders = new Headers(headers)
    if (body !== undefined && !allHeaders.has('content-type'))
      allHeaders.set('content-type', 'application/json')
    const response = await fetch(url + path, {
      method,
      headers: allHeaders,
      body: isRaw ? body : JSON.stringify(body),
    })
    const text = await response.text()
    const isJson = text !== '' && /[/+]json\b/.test(response.headers.get('content-type') ?? '')
    return {
      status: response.status,
      /** By lower-case name. */
      headers: Object.fromEntries(response.headers),
      body: isJson ? JSON.parse(text) : undefined,
      text,
    }
  }

  return {
    app,
    url,
    send,
    get: (path: string, headers?: HeaderValues) => send('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers?: HeaderValues) => send('POST', path, body, headers),
  }
}
