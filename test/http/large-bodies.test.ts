import t from 'tap'
import { bodiesSql, bodyCases } from '../../bench/cases/bodies.js'
import { pgwhere, privateFolder, serve } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'

t.test('the bodies and rows that take the most memory leave a 256 MB heap alive', async (t) => {
  const { url: DATABASE_URL } = await createDatabase(t, bodiesSql)
  const [node, main] = pgwhere as [string, string]
  // The test is about memory, so a busy machine must not end a statement.
  const cwd = privateFolder(t, { 'patient.yaml': 'limits: {statementTimeoutMs: 600000}' })
  const command = [node, '--max-old-space-size=256', main, '--writes', '--config', 'patient.yaml']
  const { url } = await serve(t, command, { cwd, env: { DATABASE_URL, PORT: '0' } })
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
