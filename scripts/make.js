// Readies a checkout, so that each npm command works in a fresh clone. It can use no dependency itself.
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, rmSync, statSync, chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const stamp = 'dist/.built'
const buildScripts = ['scripts/build-explorer.js', 'scripts/copy-swagger-ui.js']
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))

/** Prints to standard error, as the output of `npm pack` is read by programs. */
function succeeds(command, args, options) {
  return spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options }).status === 0
}

/** Whether a folder's direct dependencies are installed at their locked versions. */
function isInstalled(folder, { dev }) {
  const { packages } = readJson(join(folder, 'package-lock.json'))
  const names = Object.keys({ ...packages[''].dependencies, ...(dev && packages[''].devDependencies) })
  return names.every((name) => {
    const manifest = join(folder, 'node_modules', name, 'package.json')
    const { link, version } = packages[`node_modules/${name}`]
    return existsSync(manifest) && (link || readJson(manifest).version === version)
  })
}

function install(folder = '.') {
  if (isInstalled(folder, { dev: true })) return
  console.error('Installing dependencies...')
  // The flags of the npm command that runs this script are inherited unless they are overridden.
  const flags = '--no-save --include=dev --no-audit --no-fund --dry-run=false --global=false'
  if (!succeeds(`npm install ${flags}`, [], { cwd: folder, shell: true })) process.exit(1)
}

function isBuilt() {
  if (!existsSync(stamp)) return false
  const sources = readdirSync('src', { recursive: true }).map((path) => join('src', path))
  const inputs = [...sources, 'package-lock.json', 'tsconfig.json', ...buildScripts]
  const builtAt = statSync(stamp).mtimeMs
  return inputs.every((path) => statSync(path).mtimeMs <= builtAt)
}

function build() {
  console.error('Building...')
  rmSync(stamp, { force: true })
  const steps = ['node_modules/typescript/bin/tsc', ...buildScripts]
  if (steps.map((script) => succeeds(process.execPath, [script])).includes(false)) process.exit(1)
  chmodSync(readJson('package.json').bin.pgwhere, 0o755)
  writeFileSync(stamp, '')
}

const goals = {
  install: () => install(process.argv[3]),
  build() {
    const wasInstalled = isInstalled('.', { dev: true })
    install()
    // Installing builds too, unless npm's scripts are off.
    if (wasInstalled || !isBuilt()) build()
  },
  test() {
    install()
    if (!isBuilt()) build()
  },
  start() {
    if (!isBuilt() || !isInstalled('.', { dev: false })) goals.test()
  },
  /** After `npm install`, which may have left out the compiler. */
  prepare() {
    if (isInstalled('.', { dev: true }) && !isBuilt()) build()
  },
  pack() {
    rmSync('dist', { recursive: true, force: true })
    goals.test()
  },
}

goals[process.argv[2]]()
