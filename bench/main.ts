import { bodies } from './parts/bodies.js'
import { broad } from './parts/broad.js'
import { decisions } from './parts/decisions.js'
import { exportMemory } from './parts/export.js'
import { grids } from './parts/grids.js'
import { million } from './parts/million.js'
import { shapes } from './parts/shapes.js'
import { soak } from './parts/soak.js'
import { startup } from './parts/startup.js'
import { upsert } from './parts/upsert.js'
import { workloads } from './parts/workloads.js'
import { openDatabases, type Databases } from './support/databases.js'
import { readOptions, type Options } from './support/options.js'
import { hardware, progress } from './support/report.js'
import { stopServers } from './support/servers.js'

type Part = (databases: Databases, options: Options) => Promise<string>

const parts: Record<string, Part> = {
  workloads,
  broad,
  million,
  grids,
  decisions,
  upsert,
  export: exportMemory,
  bodies,
  shapes,
  startup,
  soak,
  hold,
}
const onlyByName = ['soak', 'hold']

/** Leaves the loaded databases up, for psql and profilers. */
async function hold(databases: Databases): Promise<never> {
  for (const name of ['clinic', 'million'] as const) console.log(await databases.url(name))
  progress('Ctrl-C stops the server.')
  return new Promise(() => setInterval(() => undefined, 60_000))
}

const options = readOptions(Object.keys(parts))
const chosen =
  options.parts.length > 0 ? options.parts : Object.keys(parts).filter((name) => !onlyByName.includes(name))
const databases = await openDatabases(options)
console.log(`${hardware()}, Node ${process.versions.node}, ${databases.version}.\n`)

for (const name of chosen) {
  const started = performance.now()
  try {
    console.log(`${await parts[name]!(databases, options)}\n`)
  } catch (error) {
    // A failed part does not hide the later ones.
    console.error(`${name} failed:`, error)
    process.exitCode = 1
  }
  await stopServers()
  progress(`${name} took ${Math.round((performance.now() - started) / 1000)} s.`)
}
await databases.close()
