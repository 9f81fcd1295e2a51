import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { fixture } from './support.js'

const database = await createDatabase(t, fixture('schema.sql'))
const computed = {
  adult: { filter: { field: 'age', operator: 'gte', value: 21 } },
  half: { sql: '{age} / 2', type: 'int' },
}
const api = await startApi(t, database.url, { resources: { people: { computed } } })

// Release 1.0.0 gave the first, and the second pins the format that followed.
for (const file of ['cursors.json', 'cursors-format-2.json']) {
  t.test(`each cursor in ${file} gives the rows that it gave`, async (t) => {
    for (const { resource, request, after, rowsAfter, before, rowsBefore } of JSON.parse(fixture(file))) {
      const keysFrom = async (cursor) => {
        const { body } = await api.post(`/query/${resource}`, { ...request, ...cursor })
        return body.data?.map((row) => Object.values(row).join('/')) ?? body
      }
      t.strictSame(
        [await keysFrom({ after }), await keysFrom({ before })],
        [rowsAfter, rowsBefore],
        `${resource} by ${JSON.stringify(request.sort ?? 'key')}`,
      )
    }
  })
}
