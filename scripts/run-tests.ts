// Runs tap with one PostgreSQL for all test files, as starting one for each would take most of the time.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { startEmbeddedServer } from '../src/database/embedded/server.js'

/** These need more than npm installs, or take minutes, so each has a command of its own. */
const setApart = ['interop', 'production', 'package']

function testFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`
    if (!entry.isDirectory()) return path.endsWith('.test.ts') ? [path] : []
    return entry.name === 'node_modules' || setApart.some((name) => path === `test/${name}`)
      ? []
      : testFilesIn(path)
  })
}

const args = process.argv.slice(2)
const flags = args.filter((arg) => arg.startsWith('-'))
const paths = args.filter((arg) => !arg.startsWith('-'))
const files = (paths.length > 0 ? paths : ['test']).flatMap((path) =>
  path.endsWith('.ts') ? path : testFilesIn(path),
)

// By default tap leaves a core idle. Browsers and further servers need it, but the other tests do not.
const jobs = paths.length > 0 ? [] : [`--jobs=${Math.min(availableParallelism(), 4)}`]

const server = await startEmbeddedServer()
const tap = spawn(process.execPath, ['node_modules/tap/dist/esm/run.mjs', ...jobs, ...flags, ...files], {
  stdio: 'inherit',
  env: { ...process.env, PGWHERE_TEST_SERVER: server.url },
})
const [code] = await once(tap, 'exit')
await server.stop()
process.exitCode = code ?? 1
