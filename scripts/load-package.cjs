// Node has a compile cache of its own only from version 22.
/* eslint-disable @typescript-eslint/no-require-imports */
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs')
const { createRequire } = require('node:module')
const { dirname } = require('node:path')
const { fileURLToPath } = require('node:url')
const { Script } = require('node:vm')

/** Runs a package's bundle as if it were the installed `entry` file, and gives its exports. */
module.exports = function loadPackage(bundle, entry) {
  const cache = `${bundle}.cache`
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined
  const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(bundle, 'utf8')}\n})`
  const script = new Script(source, { filename: bundle, cachedData })
  // V8 compiles a function when it is first called, so the cache is fullest at the end.
  if (!cachedData || script.cachedDataRejected)
    process.on('exit', () => {
      writeFileSync(`${cache}-${process.pid}`, script.createCachedData())
      renameSync(`${cache}-${process.pid}`, cache)
    })
  const requireInstalled = createRequire(entry)
  // In a bundle, import() has become require(), and Knex gives it the URL of a migration.
  const requireNameOrUrl = (id) => requireInstalled(String(id).startsWith('file:') ? fileURLToPath(id) : id)
  const loaded = { exports: {} }
  script.runInThisContext()(loaded, loaded.exports, requireNameOrUrl, entry, dirname(entry))
  return loaded.exports
}
