import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import t from 'tap'
import { pgwhere, privateFolder, root, serve } from '../support/command.js'

const releaseCommit = '7726da18fb2d0c1ce1378f7bb5ae6eaa2da455e8'

// The release runs on today's dependencies. One with another major version of PostgreSQL fails the test below.
const release = privateFolder(t)
const archive = execFileSync('git', ['archive', releaseCommit], { cwd: root, maxBuffer: Infinity })
execFileSync('tar', ['-x', '-C', release], { input: archive })
symlinkSync(join(root, 'node_modules'), join(release, 'node_modules'))
buildSync({ absWorkingDir: release, entryPoints: ['src/**/*.ts'], outdir: 'dist', format: 'esm' })

const insert = (url: string, name: string) =>
  fetch(`${url}/rows/clubs`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name }),
  })

t.test('the released migrations are unchanged', async (t) => {
  for (const name of readdirSync(join(release, 'migrations'))) {
    const [now, was] = [root, release].map((folder) => readFileSync(join(folder, 'migrations', name), 'utf8'))
    t.equal(now, was, name)
  }
})

t.test('a data directory that the release made opens whole', async (t) => {
  const dataDir = join(privateFolder(t), 'data')
  const flags = ['--port', '0', '--writes', '--data-dir', dataDir]
  const released = await serve(t, [process.execPath, join(release, 'dist/cli/main.js'), ...flags])
  t.equal(readFileSync(join(dataDir, 'postgres/PG_VERSION'), 'utf8'), '18\n', 'as the release embeds')
  t.equal((await insert(released.url, 'Kept')).status, 201)
  t.equal((await fetch(`${released.url}/rows/pets/1`, { method: 'DELETE' })).status, 204)

  const { resources } = await released.get('/schema')
  async function contents(url: string) {
    const tables = {}
    for (const { name, fields } of resources) {
      const select = fields.map((field) => field.name).join()
      tables[name] = await (await fetch(`${url}/query/${name}/export?format=ndjson&select=${select}`)).text()
    }
    return tables
  }
  const stored = await contents(released.url)
  t.equal(resources.length, 9)
  t.match(stored, { clubs: '{"id":9,"name":"Kept"}', pets: /^{"id":2,/ })
  t.has(await released.stop(), { code: 0 })

  const current = await serve(t, [...pgwhere, ...flags])
  t.strictSame(await contents(current.url), stored)
  t.strictSame(await (await insert(current.url, 'Added')).json(), { data: { id: 10, name: 'Added' } })
  t.has(await current.stop(), { code: 0, stderr: '' })
})
