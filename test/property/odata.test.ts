// OData's logic has three values, as SQL's does. So SQL is the oracle of the translation to pgwhere's two.
import assert from 'node:assert/strict'
import t from 'tap'
import { odataCondition } from './arbitrary/odata.js'
import { property } from './world/check.js'
import { openWorld } from './world/world.js'

const { api, database, load } = await openWorld(t)

async function rowsAt(query) {
  const { body, text } = await api.get(`/odata/people?${query}`)
  assert.ok(body.value, text)
  return body.value
}

await property(
  t,
  'a condition is true, false or null',
  { load, arbitrary: odataCondition(2), runs: 80 },
  async ({ odata, sql }) => {
    const wanted = await database.query(`select id, ${sql} as outcome from people p order by id`)
    assert.deepEqual(await rowsAt(`$compute=${odata} as outcome&$select=outcome`), wanted)
    for (const [filter, outcome] of [
      [odata, true],
      [`not ${odata}`, false],
    ]) {
      const ids = wanted.filter((row) => row.outcome === outcome).map(({ id }) => ({ id }))
      assert.deepEqual(await rowsAt(`$filter=${filter}&$select=id`), ids)
    }
  },
)
