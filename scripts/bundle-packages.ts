// Loading the larger packages, over a thousand modules in all, took most of a test file's time. So each is
// bundled once for each lock file, and `load-package.cjs` keeps V8's compiled code beside it.
// Tests that start the built command, and those in test/package, load the packages as they are installed.
import { createHash } from 'node:crypto'
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { build, type Plugin } from 'esbuild'

const packages = ['fast-check', 'fastify', 'jose', 'knex', 'prom-client', 'tap', 'typescript', 'yaml', 'zod']

/** Knex has a dialect for each of these drivers. Only pg is installed, and it must stay one copy. */
const drivers = [
  'better-sqlite3',
  'mariadb',
  'mysql',
  'mysql2',
  'oracledb',
  'pg',
  'pg-query-stream',
  'sqlite3',
  'tedious',
]

const require = createRequire(import.meta.url)
const loader = require.resolve('./load-package.cjs')

/** Tap leaves its own frames out of a stack trace, and knows them by this path. */
const bundleName = (name: string) => (name === 'tap' ? 'node_modules/@tapjs/tap/bundle' : name)

async function bundlePackages(): Promise<string> {
  const hash = createHash('sha256').update(process.version)
  for (const input of ['package-lock.json', import.meta.filename]) hash.update(readFileSync(input))
  const folder = resolve(`.tap/packages-${hash.digest('hex').slice(0, 12)}`)
  if (existsSync(folder)) return folder

  const draft = mkdtempSync(`${folder}-draft-`)
  try {
    await build({
      entryPoints: packages.map((name) => ({ in: require.resolve(name), out: bundleName(name) })),
      outdir: draft,
      bundle: true,
      external: drivers,
      platform: 'node',
      format: 'cjs',
      // Code from V8's cache cannot call import().
      supported: { 'dynamic-import': false },
      tsconfigRaw: {},
      logLevel: 'error',
    })
    // Another run may have been quicker.
    if (!existsSync(folder)) renameSync(draft, folder)
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  return folder
}

/** Leads the imports of these packages to their bundles. */
export const bundledPackages: Plugin = {
  name: 'bundled-packages',
  async setup({ onResolve, onLoad }) {
    const folder = await bundlePackages()
    const namespace = 'package'
    onResolve({ filter: new RegExp(`^(${packages.join('|')})$`) }, ({ path }) => ({ path, namespace }))
    onLoad({ filter: /.*/, namespace }, ({ path: name }) => {
      const args = [join(folder, `${bundleName(name)}.js`), require.resolve(name)]
      return {
        contents: `
          const require = process.getBuiltinModule('node:module').createRequire(${JSON.stringify(loader)})
          module.exports = require(${JSON.stringify(loader)})(...${JSON.stringify(args)})`,
      }
    })
  },
}
