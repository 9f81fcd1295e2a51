import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { defaultLimits } from '../../src/model/limits.js'
import { type BodyCase, bodyCases } from '../cases/bodies.js'
import { openConnection } from '../support/connection.js'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, progress, section, table } from '../support/report.js'
import { type Server, startWithSmallHeap, stopServers } from '../support/servers.js'

/** Leaves room for what stands around the repeated part. */
const bytes = defaultLimits.bodyBytes - 4096
const otherRequest = Buffer.from('GET /rows/things/1?select=id HTTP/1.1\r\nHost: localhost\r\n\r\n')

export async function bodies(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('bodies')
  const rows = []
  const failures = []
  for (const sent of bodyCases.filter(({ name }) => options.cases.includes(name))) {
    const server = await startWithSmallHeap(url, options, '--writes')
    try {
      rows.push([sent.name, ...(await measure(server, sent))])
      progress(rows.at(-1)!.join('  '))
    } catch (error) {
      failures.push(`${sent.name}: ${(error as Error).message}`)
      progress(failures.at(-1)!)
    }
    await stopServers()
  }
  if (failures.length > 0) process.exitCode = 1
  return section(
    'Large bodies',
    "Each goes to a fresh process with a 256 MB heap. The waits are a second caller's longest, in ms.",
    table(
      ['Body', 'Status', 'Wait', 'Wait, in processor time', 'Processor time in all, ms', 'Peak, MB'],
      rows,
    ),
    ...failures,
  )
}

async function measure(
  server: Server,
  { path, method, type, status, body: make }: BodyCase,
): Promise<string[]> {
  const body = Buffer.from(make(bytes))
  const other = openConnection(server.origin)
  assert.equal(await other.send(otherRequest), 200)
  const busyBefore = server.busyMs()
  let isAnswered = false
  const answer = (async () => {
    const headers = { 'content-type': type ?? 'application/json', 'accept-encoding': 'identity' }
    const response = await fetch(server.origin + path, { method: method ?? 'POST', headers, body })
    let start = ''
    for await (const chunk of response.body as AsyncIterable<Uint8Array>)
      start ||= Buffer.from(chunk.subarray(0, 300)).toString()
    return response.status === status ? undefined : `${response.status} ${start}`
  })()
    .catch(String)
    .finally(() => (isAnswered = true))
  let [wait, busyWait] = [0, 0]
  while (!isAnswered) {
    const [started, busy] = [performance.now(), server.busyMs()]
    assert.equal(await other.send(otherRequest), 200, 'The second caller got no answer.')
    wait = Math.max(wait, performance.now() - started)
    busyWait = Math.max(busyWait, server.busyMs() - busy)
    await sleep(5)
  }
  other.close()
  const unexpected = await answer
  if (unexpected) throw new Error(unexpected)
  const totals = [server.busyMs() - busyBefore, server.memory().peak].map((figure) => number(figure))
  return [String(status), against(wait, '≤', 250), number(busyWait), ...totals]
}
