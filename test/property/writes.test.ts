import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { write } from './arbitrary/writes.js'
import { generatedKeys, openStore } from './oracle/store.js'
import { applyWrite } from './oracle/writes.js'
import { property } from './world/check.js'
import { tables } from './world/schema.js'
import { assertSame, assertSameRows, openWorld } from './world/world.js'

const { load, api, database } = await openWorld(t, { writes: true })

function send({ action, resource, ...request }) {
  const rowPath = `/rows/${resource}/${request.key?.map(encodeURIComponent).join('/')}`
  if (action === 'insert') return api.post(`/rows/${resource}`, request.rows)
  if (action === 'patchRow') return api.send('PATCH', rowPath, request.row)
  if (action === 'deleteRow') return api.send('DELETE', rowPath)
  return api.post(action === 'batch' ? '/write' : `/write/${resource}/${action}`, request)
}

/** A refused write may have drawn ids, so each write starts from a number of its own. */
const restartIds = (firstId) =>
  database.query(`select ${generatedKeys.map((table) => `setval('${table}_id_seq', ${firstId}, false)`)}`)

async function assertStored(data) {
  const lists = Object.keys(tables).map(
    (table) => `(select coalesce(json_agg(t), '[]') from ${table} t) as ${table}`,
  )
  const [stored] = await database.query(`set time zone 'UTC'; select ${lists}`)
  for (const table of Object.keys(tables)) assertSameRows(stored[table], data[table])
}

let accepted = 0
let refused = 0

const sequences = fc.array(write, { minLength: 1, maxLength: 10 })
await property(
  t,
  'a sequence of writes leaves what the model holds',
  { load, arbitrary: sequences, runs: 25 },
  async (writes, initial) => {
    let data = initial
    await load(data)
    for (const [index, operation] of writes.entries()) {
      const firstId = 100 * (index + 1)
      const store = openStore(data, firstId)
      const expected = applyWrite(store, operation)
      await restartIds(firstId)
      const { status, body, text } = await send(operation)

      if (store.refusals.size > 0) {
        assert.ok(
          store.refusals.has(body?.code),
          `Expected ${[...store.refusals].join(' or ')}: ${status} ${text}`,
        )
        refused++
      } else {
        assert.equal(status, { insert: 201, deleteRow: 204 }[operation.action] ?? 200, text)
        assertSame(body ?? null, expected ?? null)
        if (!operation.dryRun) data = store.data
        accepted++
      }
      await assertStored(data)
    }
  },
)

t.ok(accepted > refused / 2 && refused > 0, `${accepted} writes were accepted and ${refused} refused`)
