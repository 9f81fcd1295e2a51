import { Client, request } from 'undici'

export interface Call {
  readonly method: 'GET' | 'POST'
  readonly path: string
  readonly headers?: Record<string, string>
  readonly body?: Buffer
}

export interface Load {
  /** Answers a second. */
  readonly rate: number
  /** Milliseconds for each answer. */
  readonly latencies: number[]
  /** Answers by status. A failed connection counts under 0. */
  readonly statuses: Map<number, number>
}

export const get = (path: string): Call => ({ method: 'GET', path })

export function post(path: string, body: object): Call {
  return {
    method: 'POST',
    path,
    headers: { 'content-type': 'application/json' },
    body: Buffer.from(JSON.stringify(body)),
  }
}

/** Gives the parsed body of a successful answer. */
export async function ask<Body>(origin: string, { path, ...call }: Call): Promise<Body> {
  const { statusCode, body } = await request(origin + path, call)
  if (statusCode !== 200) throw new Error(`${path} answered ${statusCode}: ${await body.text()}`)
  return (await body.json()) as Body
}

/** Bodies are dropped unread, as the generator shares the cores with what it measures. */
function send(client: Client, call: Call): Promise<number> {
  return new Promise((resolve) => {
    let status = 0
    client.dispatch(call, {
      onRequestStart: () => undefined,
      onResponseStart: (_, code) => void (status = code),
      onResponseEnd: () => resolve(status),
      onResponseError: () => resolve(0),
    })
  })
}

/** Keeps each connection busy with one call at a time, until `next` gives no more. */
export async function load(origin: string, connections: number, next: () => Call | undefined): Promise<Load> {
  const latencies: number[] = []
  const statuses = new Map<number, number>()
  async function keepBusy(): Promise<void> {
    const client = new Client(origin)
    for (let call = next(); call; call = next()) {
      const sent = performance.now()
      const status = await send(client, call)
      latencies.push(performance.now() - sent)
      statuses.set(status, (statuses.get(status) ?? 0) + 1)
    }
    await client.close()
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
