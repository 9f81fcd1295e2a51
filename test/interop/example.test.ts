// Builds examples/grids outside the checkout, with the client as npm packs it, and works it in a browser.
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import t from 'tap'
import { startApi } from '../support/api.js'
import { privateFolder, root, start, until } from '../support/command.js'
import { createDemoDatabase } from '../support/postgres.js'
import { startBrowser } from './support/browser.js'
import { agGridDriver, muiDriver } from './support/grid-drivers.js'

const project = privateFolder(t)
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))

async function run(cwd, ...command) {
  const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' }
  const { code, stdout, stderr } = await start(t, command, { cwd, env }).ended
  if (code !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout}${stderr}`)
  return stdout
}

cpSync(join(root, 'examples/grids'), project, {
  recursive: true,
  filter: (path) => !/\/(node_modules|dist)$/.test(path),
})
const [packed] = JSON.parse(
  await run(join(root, 'packages/client'), 'npm', 'pack', '--json', '--pack-destination', project),
)
await run(project, 'npm', 'install', '--include=dev', `./${packed.filename}`)

t.test('the packed client stands alone', async (t) => {
  const manifest = readJson(join(project, 'node_modules/pgwhere-client/package.json'))
  t.strictSame(
    Object.keys(manifest).filter((key) => /dependencies/i.test(key)),
    [],
  )
  t.equal(manifest.version, readJson(join(root, 'package.json')).version, "it has the server's version")
  t.strictSame(
    packed.files.map(({ path }) => path).filter((path) => !/^dist\/(client|language)\//.test(path)),
    ['LICENSE', 'README.md', 'package.json'],
  )
  const names = (name) => `import('${name}').then((module) => console.log(Object.keys(module)))`
  t.equal(
    await run(project, 'node', '-e', names('pgwhere-client')),
    await run(root, 'node', '-e', names('pgwhere/client')),
  )
})

t.test('the built example edits the demo in both grids', async (t) => {
  await run(project, 'npm', 'run', 'build')
  const database = await createDemoDatabase(t)
  const api = await startApi(t, database.url, { writes: true })
  const preview = start(t, ['npx', '--no', '--', 'vite', 'preview', '--host', '127.0.0.1', '--port', '0'], {
    cwd: project,
    env: { PGWHERE_URL: api.url },
  })
  const [url] = await preview.printed(/http:\S+/)
  const browser = await startBrowser(t)
  const page = await browser.open(stripVTControlCharacters(url), {
    timezoneId: 'America/New_York',
    viewport: { width: 1400, height: 900 },
  })
  const [pets, visits] = [agGridDriver(page), muiDriver(page)]
  const holds = (condition) =>
    until(async () => (await database.query(`select from ${condition}`)).length > 0)

  await (await pets.edit(0, 'weight_kg')).fill('-1')
  await page.keyboard.press('Enter')
  t.match(await page.getByRole('alert').innerText(), /weight_kg/, "the page shows the server's reason")

  const [owner] = await database.query(
    'select id, email from people where email is not null order by id desc limit 1',
  )
  await (await pets.edit(0, 'person.email')).fill(owner.email)
  await page.getByRole('option', { name: owner.email }).click()
  await holds(`pets where id = 1 and person_id = ${owner.id}`)

  await (await visits.edit(0, 'visited_at')).fill('2024-07-01T09:30')
  await page.keyboard.press('Enter')
  await holds(`visits where id = 1 and visited_at = '2024-07-01 09:30-04'`)

  await page.reload()
  t.equal(await pets.cell(0, 'person.email').getByText('@').innerText(), owner.email)
  t.equal(await visits.cell(0, 'visited_at').innerText(), '2024-07-01 09:30:00')
})
