import { openConnection } from './connection.js'

export interface Call {
  readonly path: string
  readonly init?: RequestInit
  /** The whole request, built ahead of any measurement. */
  readonly bytes: Buffer
}

export interface Load {
  /** Answers a second. */
  readonly rate: number
  /** Milliseconds for each answer. */
  readonly latencies: number[]
  /** Answers by status. A failed connection counts under 0. */
  readonly statuses: Map<number, number>
}

const head = (method: string, path: string): string => `${method} ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\n`

export const get = (path: string): Call => ({ path, bytes: Buffer.from(`${head('GET', path)}\r\n`) })

export function post(path: string, content: object): Call {
  const body = JSON.stringify(content)
  const about = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body }
  return { path, init, bytes: Buffer.from(`${head('POST', path)}${about}\r\n${body}`) }
}

/** Gives the parsed body of a successful answer. */
export async function ask<Body>(origin: string, { path, init }: Call): Promise<Body> {
  const response = await fetch(origin + path, init)
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`)
  return (await response.json()) as Body
}

/** Keeps each connection busy with one call at a time, until `next` gives no more. */
export async function load(origin: string, connections: number, next: () => Call | undefined): Promise<Load> {
  const latencies: number[] = []
  const statuses = new Map<number, number>()
  async function keepBusy(): Promise<void> {
    const connection = openConnection(origin)
    for (let call = next(); call; call = next()) {
      const sent = performance.now()
      const status = await connection.send(call.bytes)
      latencies.push(performance.now() - sent)
      statuses.set(status, (statuses.get(status) ?? 0) + 1)
      if (status === 0) break
    }
    connection.close()
  }
  const started = performance.now()
  await Promise.all(Array.from({ length: connections }, keepBusy))
  return { rate: (1000 * latencies.length) / (performance.now() - started), latencies, statuses }
}

/** Goes round the calls, from a position, for a time. */
export function cycle(calls: readonly Call[], seconds: number, position = 0): () => Call | undefined {
  const end = performance.now() + seconds * 1000
  return () => (performance.now() < end ? calls[position++ % calls.length] : undefined)
}

export function once(calls: readonly Call[]): () => Call | undefined {
  let position = 0
  return () => calls[position++]
}

/** A quick failure must not pass for a quick answer. */
export function succeeded(result: Load): Load {
  const failures = [...result.statuses].filter(([status]) => status !== 200)
  if (failures.length > 0)
    throw new Error(failures.map(([status, count]) => `${count} answers had status ${status}.`).join(' '))
  return result
}
