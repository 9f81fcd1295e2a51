import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { privateFolder, root, start } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'
import { fixture } from './support.js'

t.test('a program written against the release compiles and runs', async (t) => {
  const cwd = privateFolder(t, {
    'package.json': '{"type": "module"}',
    'program.ts': fixture('program.ts'),
    // As the release's `pgwhere types` wrote it.
    'database.ts': fixture('database.ts'),
  })
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(root, join(cwd, 'node_modules/pgwhere'))
  for (const name of ['fastify', 'knex', '@types'])
    symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name))
  const run = (...args: string[]) => start(t, [process.execPath, ...args], { cwd }).ended

  const flags = '--strict --skipLibCheck --target es2023 --lib es2023 --module nodenext --types node'.split(
    ' ',
  )
  const compiled = await run(join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'program.ts')
  t.strictSame(compiled, { code: 0, stdout: '', stderr: '' })
  const { url } = await createDatabase(t, fixture('schema.sql'))
  t.strictSame(await run('program.js', url), { code: 0, stdout: 'done\n', stderr: '' })
})
