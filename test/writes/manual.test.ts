import t from 'tap'
import { answersAsShown, blocksOf, settingsOf } from '../docs/support.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const [, ...blocks] = blocksOf('docs/writes.md')
const { url } = await createDemoDatabase(t)

t.test('the examples answer as the page shows', async (t) => {
  const api = await startApi(t, url, { writes: true })
  for (let at = 0; at < blocks.length; at += 2) await answersAsShown(t, api.url, blocks[at], blocks[at + 1])
})

t.test('its settings beat the flag', async (t) => {
  const api = await startApi(t, url, { writes: true, ...settingsOf('docs/writes.md') })
  const writes = async (name: string) => (await api.get(`/schema/${name}`)).body.writes
  t.strictSame([await writes('people'), await writes('cities')], [['insert', 'update'], []])
})
