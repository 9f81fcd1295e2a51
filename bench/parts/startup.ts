import assert from 'node:assert/strict'
import type { Databases } from '../support/databases.js'
import { ask, get } from '../support/load.js'
import type { Options } from '../support/options.js'
import { against, median, number, section, table } from '../support/report.js'
import { startPgwhere, stopServers } from '../support/servers.js'

export async function startup(databases: Databases, options: Options): Promise<string> {
  const url = await databases.url('tables')
  const seconds = []
  for (let round = 0; round < options.rounds; round++) {
    const started = performance.now()
    const { origin } = await startPgwhere(url, options)
    await ask(origin, get('/health/ready'))
    seconds.push((performance.now() - started) / 1000)
    const { resources } = await ask<{ resources: unknown[] }>(origin, get('/schema'))
    assert.equal(resources.length, 1000)
    await stopServers()
  }
  return section(
    'Start-up',
    'Seconds from starting the command to its first answer that it is ready.',
    table(
      ['Database', 'Median', 'Slowest'],
      [
        [
          '1,000 tables of 10 columns and 2 foreign keys',
          against(median(seconds), '<', 3),
          number(Math.max(...seconds)),
        ],
      ],
    ),
  )
}
