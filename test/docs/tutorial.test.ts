// Follows docs/tutorial.md from top to bottom. test/interop/tutorial.test.ts opens its page in a browser.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { pgwhere, privateFolder, serve } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'
import { answersAsShown, blocksOf } from './support.js'

t.test('each step of the tutorial answers as it shows', async (t) => {
  const database = await createDatabase(t)
  const cwd = privateFolder(t)
  const blocks = blocksOf('docs/tutorial.md')
  let server
  for (const [index, block] of blocks.entries()) {
    const { kind, code } = block
    if (kind === 'sql') await database.query(code)
    if (kind === 'yaml') writeFileSync(join(cwd, 'pgwhere.yaml'), code)
    if (kind !== 'sh') continue
    if (code.startsWith('curl')) {
      await answersAsShown(t, server.url, block, blocks[index + 1])
      continue
    }
    const start = /^npm start(?: -- (.*))?$/m.exec(code)
    if (!start) throw new Error(`This test cannot run:\n${code}`)
    await server?.stop()
    const flags = start[1]?.split(' ') ?? []
    server = await serve(t, [...pgwhere, ...flags, '--port', '0'], {
      cwd,
      env: { DATABASE_URL: database.url },
    })
  }
  await server.stop()
})
