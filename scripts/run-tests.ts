// Runs test files side by side, each in a process of its own, with one PostgreSQL for all of them.
//   tsx scripts/run-tests.ts [--jobs=N] [--grep=PATTERN] [--bail] [-Rtap] [FILE or FOLDER ...]
// Tap's own command is not used: it tracks every module through a loader, which doubles a file's start-up.
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { relative } from 'node:path'
import { createInterface } from 'node:readline'
import { PassThrough } from 'node:stream'
import { parseArgs } from 'node:util'
import t from 'tap'
import { startEmbeddedServer } from '../src/database/embedded/server.js'
import { bundleTests } from './bundle-tests.js'

/** These need more than npm installs, or take minutes, so each has a command of its own. */
const setApart = ['interop', 'production', 'package']

/** These take longest. They start first, so that no core is left idle while one of them ends the run. */
const slow = /^test\/(cli\/|property\/|client\/types|database\/locks|docs\/|http\/(large-bodies|openapi))/

function testFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`
    if (!entry.isDirectory()) return path.endsWith('.test.ts') ? [path] : []
    return entry.name === 'node_modules' || setApart.some((name) => path === `test/${name}`)
      ? []
      : testFilesIn(path)
  })
}

/** Takes TAP, and prints each file's result, each failure with its details, and the totals. */
function terseReport(): PassThrough {
  const input = new PassThrough()
  let isInFailure = false
  createInterface({ input }).on('line', (line) => {
    if (/^\s*(not ok|ok|# Subtest|1\.\.\d)/.test(line)) isInFailure = /^\s*not ok/.test(line)
    if (isInFailure || /^(ok|Bail out|# (?!Subtest))/.test(line)) console.log(line)
  })
  return input
}

const { values: flags, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: 'string', short: 'j' },
    grep: { type: 'string', short: 'g' },
    bail: { type: 'boolean', short: 'b' },
    reporter: { type: 'string', short: 'R', default: 'terse' },
  },
})
const files = (paths.length > 0 ? paths : ['test'])
  .map((path) => relative('.', path))
  .flatMap((path) => (path.endsWith('.ts') ? path : testFilesIn(path)))
  .sort((a, b) => Number(slow.test(b)) - Number(slow.test(a)))
if (files.length === 0) throw new Error(`There is no test file in ${paths.join(', ')}.`)

// Most files spend some time waiting, which one more job fills. Browsers and further servers need a core instead.
const extraJobs = setApart.some((name) => files[0]!.startsWith(`test/${name}/`)) ? -1 : 1
t.jobs = Number(flags.jobs ?? Math.max(1, Math.min(availableParallelism() + extraJobs, 4)))

/** The packages of test/interop cannot be found from a bundle's folder. */
const isBundled = (file: string) => !file.startsWith('test/interop/')

// Each file has a time limit, but the run as a whole has none.
t.setTimeout(0)

mkdirSync('.tap', { recursive: true })
const bundles = mkdtempSync('.tap/bundles-')
process.on('exit', () => rmSync(bundles, { recursive: true, force: true }))
const ownServer = process.env.PGWHERE_TEST_SERVER
const [server, bundled] = await Promise.all([
  ownServer ? { url: ownServer, stop() {} } : startEmbeddedServer(),
  bundleTests(files.filter(isBundled), bundles),
])

if (flags.reporter !== 'tap') t.pipe(terseReport())
t.teardown(() => server.stop())
// Tap sets the exit code only when it prints the report itself.
t.on('complete', ({ ok }) => (process.exitCode = ok ? 0 : 1))
t.plan(files.length)
for (const file of files) {
  // The package's tests install from nothing several times, at whatever speed the registry allows.
  const timeoutSeconds = file.startsWith('test/package/') ? 2400 : 300
  // `env` takes out the loader that `t.spawn` puts into NODE_OPTIONS.
  const node = [`NODE_OPTIONS=${process.env.NODE_OPTIONS ?? ''}`, process.execPath]
  void t.spawn('env', [...node, ...(isBundled(file) ? bundled(file) : ['--import=tsx', file])], {
    name: file,
    bail: flags.bail,
    buffered: t.jobs > 1,
    timeout: timeoutSeconds * 1000,
    env: {
      ...process.env,
      PGWHERE_TEST_SERVER: server.url,
      TAP_TIMEOUT: String(timeoutSeconds),
      ...(flags.grep && { TAP_GREP: flags.grep }),
    },
    at: null,
    stack: '',
  })
}
