import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'
import { operatorAliases, operators } from '../../src/language/operators.js'
import { functionNames } from '../../src/language/functions.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'
import { answersAsShown, blocksOf, pages, root, textOf } from './support.js'

const run = promisify(execFile)

const database = await createDemoDatabase(t)
const api = await startApi(t, database.url)

t.test('every curl line answers as the manual shows', async (t) => {
  // These need another database or server, and have tests of their own.
  for (const page of pages.filter(
    (page) => !['docs/tutorial.md', 'docs/writes.md', 'docs/functions.md'].includes(page),
  )) {
    const blocks = blocksOf(page)
    for (const [index, block] of blocks.entries())
      if (block.kind === 'sh' && block.code.startsWith('curl'))
        await answersAsShown(t, api.url, block, blocks[index + 1])
  }
})

t.test("the library's examples print what their comments say", async (t) => {
  for (const { code } of blocksOf('docs/library.md')) {
    const program = code.replace("'pgwhere'", `'${new URL('src/index.ts', root)}'`)
    const { stdout } = await run(
      process.execPath,
      ['--import=tsx', '--input-type=module', '--eval', program],
      {
        cwd: root,
        env: { ...process.env, DATABASE_URL: database.url, FORCE_COLOR: '0' },
      },
    )
    t.strictSame(
      stdout.trim().split('\n'),
      [...code.matchAll(/console\.log.* \/\/ (.*)/g)].map(([, printed]) => printed),
    )
  }
})

t.test('every operator is in the manual', async (t) => {
  const text = textOf('docs/filters.md')
  t.strictSame(
    [...operators, ...Object.keys(operatorAliases)].filter((name) => !text.includes(`\`${name}\``)),
    [],
  )
})

t.test('the reference names every function, and no other', async (t) => {
  const tables = textOf('docs/expressions.md')
    .split(/^## Functions$/m)[1]
    .match(/^\| `.*? \|/gm)
    .join(' ')
  const listed = [...tables.matchAll(/`(\w+)\(/g)].map(([, name]) => name)
  t.strictSame(listed.toSorted(), [...functionNames, 'overall'].toSorted())
})
