import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import t from 'tap'
import { parse } from 'yaml'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const page = readFileSync(new URL('../../docs/writes.md', import.meta.url), 'utf8')
const [settings, ...blocks] = [...page.matchAll(/^```.*\n([^]*?)^```/gm)].map(([, code]) => code!)
const { url } = await createDemoDatabase(t)

t.test('the examples answer as the page shows', async (t) => {
  const api = await startApi(t, url, { writes: true })
  for (let at = 0; at < blocks.length; at += 2) {
    const command = blocks[at]!.replace('curl', "curl --silent --noproxy '*'").replace(
      'localhost:3000',
      api.url,
    )
    const { stdout } = await promisify(execFile)('sh', ['-c', command])
    t.hasStrict(JSON.parse(stdout), JSON.parse(blocks[at + 1]!), blocks[at]!.split('\n')[0])
  }
})

t.test('its settings beat the flag', async (t) => {
  const api = await startApi(t, url, { writes: true, ...parse(settings!) })
  const writes = async (name: string) => (await api.get(`/schema/${name}`)).body.writes
  t.strictSame([await writes('people'), await writes('cities')], [['insert', 'update'], []])
})
