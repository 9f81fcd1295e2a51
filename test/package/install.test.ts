import * as fs from 'node:fs'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { privateFolder, root, serve, start } from '../support/command.js'

t.setTimeout(2_400_000)
const timeout = 900_000
const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' }

async function run(t: Test, cwd: string, ...command: string[]) {
  const { code, stdout, stderr } = await start(t, command, { cwd, env }).ended
  if (code !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout}${stderr}`)
  return stdout
}

async function servesDemo(t: Test, cwd: string, ...command: string[]) {
  const server = await serve(t, [...command, '--port', '0'], { cwd, env })
  t.equal((await server.tryExample()).page.total, 72)
  for (const page of ['/', '/docs']) {
    const response = await fetch(server.url + page)
    const files = [...(await response.text()).matchAll(/(?:src|href)="([^"]+\.(?:js|css)[^"]*)"/g)]
    t.ok(files.length > 0, `${page} is served`)
    for (const [, file] of files) {
      const { status } = await fetch(new URL(file!, response.url), { method: 'HEAD' })
      t.equal(status, 200, file)
    }
  }
  // Its output closes only when the server below npm has ended too.
  server.child.kill('SIGTERM')
  await server.ended
  await t.rejects(fetch(server.url), 'and it stops with npm')
}

/** The work tree as a repository of one commit, so that changes not yet committed are tested too. */
const repository = privateFolder(t)
const tracked = await run(t, root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
for (const file of tracked.split('\0').filter((file) => file && fs.existsSync(join(root, file))))
  fs.cpSync(join(root, file), join(repository, file))
await run(
  t,
  repository,
  'sh',
  '-c',
  'git init -q && git add . && git -c user.name=test -c user.email= commit -qm test',
)

async function freshClone(t: Test) {
  const clone = privateFolder(t)
  await run(t, clone, 'git', 'clone', '-q', repository, '.')
  return clone
}

const newProject = (t: Test) => privateFolder(t, { 'package.json': '{"private": true, "type": "module"}' })

t.test('npm start alone serves the demo from a fresh clone', { timeout }, async (t) => {
  const clone = await freshClone(t)
  await servesDemo(t, clone, 'npm', 'start', '--')
  t.equal(await run(t, clone, 'git', 'status', '--short'), '', 'and changes no file')

  const startsBy = async () => (await start(t, ['npm', 'start', '--', '-v'], { cwd: clone }).ended).stderr
  t.notMatch(await startsBy(), /Installing|Building/, 'a second start has nothing to prepare')
  fs.appendFileSync(join(clone, 'src/index.ts'), '\n')
  t.match(await startsBy(), 'Building', 'until a source changes')
})

t.test('npm test alone runs in a fresh clone', { timeout }, async (t) => {
  t.match(await run(t, await freshClone(t), 'npm', 'test', '--', 'test/cli/arguments.test.ts'), /^ok 1 /m)
})

t.test(
  'the packed package works under a private folder, with install scripts off',
  { timeout },
  async (t) => {
    const project = newProject(t)
    const packed = await run(t, await freshClone(t), 'npm', 'pack', '--json', '--pack-destination', project)
    const [{ filename, files }] = JSON.parse(packed)
    const strays = files.filter(({ path }: { path: string }) =>
      /^(src|test|scripts|bench)\/|(^|\/)\./.test(path),
    )
    t.strictSame(strays, [])
    await run(t, project, 'npm', 'install', '--ignore-scripts', `./${filename}`)
    await servesDemo(t, project, 'npx', '--no', '--', 'pgwhere')

    fs.writeFileSync(
      join(project, 'use.ts'),
      `import * as server from 'pgwhere'
     import * as client from 'pgwhere/client'
     // @ts-expect-error The options are typed.
     export const options: server.PgwherePluginOptions = { writes: 1 }
     console.log(typeof server.pgwherePlugin, typeof client.createClient)`,
    )
    await run(t, project, join(root, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'use.ts')
    t.equal(await run(t, project, process.execPath, 'use.js'), 'function function\n')
    t.match(
      await run(t, project, process.execPath, '-p', "require('pgwhere/config.schema.json').title"),
      'pgwhere',
    )
  },
)

t.test('installed from a git URL, npx pgwhere serves the demo', { timeout }, async (t) => {
  const project = newProject(t)
  await run(t, project, 'npm', 'install', `git+file://${repository}`)
  await servesDemo(t, project, 'npx', '--no', '--', 'pgwhere')
})
