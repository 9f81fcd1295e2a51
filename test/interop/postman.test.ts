import { promisify } from 'node:util'
import newman from 'newman'
import converter from 'openapi-to-postmanv2'
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const database = await createDemoDatabase(t)
const key = 'an-api-key-0123456789'
const api = await startApi(t, database.url, { writes: true, explain: true, auth: { apiKeys: [{ key }] } })
const { text, body } = await api.get('/openapi.json', { authorization: `Bearer ${key}` })
const operations = Object.values<object>(body.paths).flatMap((item) => Object.keys(item))

t.test('Postman imports the live document, and every request runs as it is', async (t) => {
  const imported = await promisify(converter.convertV2)(
    { type: 'string', data: text },
    { parametersResolution: 'Example' },
  )
  t.ok(imported.result, imported.reason)
  const { run } = await promisify(newman.run)({
    collection: imported.output[0].data,
    envVar: [{ key: 'bearerToken', value: key }],
  })
  t.equal(run.executions.length, operations.length)
  for (const { request, response } of run.executions)
    t.ok(response.code < 300, `${request.method} ${request.url}`, {
      answer: String(response.stream).slice(0, 300),
    })
})
