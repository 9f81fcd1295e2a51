import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Databases } from '../support/databases.js'
import type { Options } from '../support/options.js'
import { against, number, section, table } from '../support/report.js'
import { startPgwhere, stopServers } from '../support/servers.js'

const trials = [
  { format: 'csv', headLines: 1, stallMs: 0 },
  { format: 'ndjson', headLines: 0, stallMs: 0 },
  // Long enough for a server without back-pressure to pile up much of the file.
  { format: 'ndjson', headLines: 0, stallMs: 5000 },
]

export async function exportMemory(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('million')
  const rows = []
  for (const { format, headLines, stallMs } of trials) {
    const { origin, memory } = await startPgwhere(url, options)
    const before = memory().now
    const started = performance.now()
    // Held whole through the stall: Node cancels the unread body of a response that it has collected.
    const response = await fetch(`${origin}/query/people/export?format=${format}`)
    assert.equal(response.status, 200)
    await sleep(stallMs)
    let [lines, bytes] = [0, 0]
    for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
      bytes += chunk.length
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++
    }
    assert.equal(lines - headLines, 1_000_000)
    rows.push([
      stallMs ? `${format}, to a client that stalls for ${stallMs / 1000} s` : format,
      number(bytes / 2 ** 20),
      number((performance.now() - started) / 1000),
      against(memory().peak - before, '<', 100),
    ])
    await stopServers()
  }
  return section(
    'Export of a million people',
    table(['Format', 'File, MB', 'Seconds', 'Memory added, MB'], rows),
  )
}
