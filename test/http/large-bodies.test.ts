import t from 'tap'
import { bodiesSql, bodyCases } from '../../bench/cases/bodies.js'
import { pgwhere, serve } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'

t.test('the bodies and rows that take the most memory leave a 256 MB heap alive', async (t) => {
  const { url: DATABASE_URL } = await createDatabase(t, bodiesSql)
  const [node, main] = pgwhere as [string, string]
  const { url } = await serve(t, [node, '--max-old-space-size=256', main, '--writes'], {
    env: { DATABASE_URL, PORT: '0' },
  })
  const names = [
    'contains',
    'search-many-fields',
    'int-array',
    'json-deep-lists',
    'form-brackets',
    'form-ignored-brackets',
    'export-widening-rows',
  ]
  for (const name of names) {
    const { path, type = 'application/json', status, body } = bodyCases.find((sent) => sent.name === name)!
    const headers = { 'content-type': type, 'accept-encoding': 'identity' }
    const response = await fetch(url + path, { method: 'POST', headers, body: body(8_300_000) })
    await response.body!.pipeTo(new WritableStream())
    t.equal(response.status, status, name)
  }
})
