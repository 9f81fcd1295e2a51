import { readFileSync } from 'node:fs'
import { format } from 'node:util'
import { transform } from 'esbuild'
import t from 'tap'
import { typesFor } from '../../src/cli/types.js'
import * as client from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'
import { compile } from './compiler.js'

const page = readFileSync(new URL('../../docs/client.md', import.meta.url), 'utf8')
const examples = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code).join('\n')
const { url } = await startApi(t, (await createDemoDatabase(t)).url, { writes: true })

t.test("the manual's examples compile", async (t) => {
  const types = typesFor(await client.createClient(url).schema(), 'auto')
  t.strictSame(compile({ 'database.ts': types, 'examples.ts': examples }).errors, [])
})

t.test('and print what their comments say', async (t) => {
  const body = examples.replace(/^import .*/gm, '').replace('http://localhost:3000', url)
  const { code } = await transform(`async ({ ${Object.keys(client)} }, console) => { ${body} }`, {
    loader: 'ts',
  })
  const printed: string[] = []
  await new Function(`return ${code}`)()(client, {
    log: (...values: unknown[]) => printed.push(format(...values)),
  })
  t.strictSame(
    printed,
    [...examples.matchAll(/console\.log\(.* \/\/ (.*)/g)].map(([, said]) => said),
  )
})
