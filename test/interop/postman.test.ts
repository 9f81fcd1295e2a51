import { promisify } from 'node:util'
import newman from 'newman'
import converter from 'openapi-to-postmanv2'
import t from 'tap'
import { contentsOf, exampleRan } from '../http/support.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const database = await createDemoDatabase(t)
const key = 'an-api-key-0123456789'
const api = await startApi(t, database.url, { writes: true, explain: true, auth: { apiKeys: [{ key }] } })
const { text, body } = await api.get('/openapi.json', { authorization: `Bearer ${key}` })
const operations = Object.values<object>(body.paths).flatMap((item) => Object.keys(item))

const before = await contentsOf(database)

for (const parametersResolution of ['Schema', 'Example']) {
  t.test(
    `Postman imports the live document by ${parametersResolution}, and every request runs`,
    async (t) => {
      const imported = await promisify(converter.convertV2)(
        { type: 'string', data: text },
        { parametersResolution },
      )
      t.ok(imported.result, imported.reason)
      const { run } = await promisify(newman.run)({
        collection: imported.output[0].data,
        envVar: [{ key: 'bearerToken', value: key }],
      })
      t.equal(run.executions.length, operations.length)
      for (const { request, response } of run.executions) {
        const answer = String(response.stream).slice(0, 300)
        t.ok(exampleRan(request.method, response.code), `${request.method} ${request.url}`, { answer })
      }
      t.ok((await contentsOf(database)) === before, 'no example changes data')
    },
  )
}
