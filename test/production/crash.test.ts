import t from 'tap'
import { atGate, shutGate, until } from '../database/support.js'
import { startCommand, startPostgres } from './support.js'

const server = await startPostgres(t)
await server.query(`create table notes (id int generated always as identity primary key, sent int);
  create view gated as select 1 as id from ${atGate}`)
const api = await startCommand(t, { databaseUrl: server.url, writes: true })
const isReady = async () => (await api.get('/health/ready')).status === 200
const unavailable = { status: 503, headers: { 'retry-after': /^\d+$/ }, body: { code: 'unavailable' } }

for (const fault of ['crash', 'stop'] as const) {
  t.test(`after a ${fault}, requests get 503 until the server is back`, async (t) => {
    const gate = await shutGate(server.query)
    const inFlight = api.get('/query/gated')
    await gate.holds(1)
    // Ended before the session that holds the gate, or it might slip through as that one goes.
    if (fault === 'stop')
      await server.query('select pg_terminate_backend(pid) from pg_locks where not granted')
    await server[fault]()

    t.match(await inFlight, unavailable)
    t.match(await api.get('/query/notes'), unavailable)
    t.match(await api.get('/query/notes/export'), unavailable)
    t.match(await api.send('POST', '/rows/notes', {}), unavailable)
    t.match(await api.get('/health/ready'), unavailable)
    t.match(await api.get('/health/live'), { status: 200 })
    t.match(await api.get('/schema'), { status: 200 })

    await server.start()
    await until(isReady)
    t.match(await api.get('/query/gated'), { status: 200, body: { data: [{ id: 1 }] } })
    t.equal(api.child.exitCode, null)
  })
}

t.test('through crashes, every acknowledged write is stored once, and no refused one', async (t) => {
  const outcomes = new Map<number, string>()
  let [next, writing, acknowledged] = [0, true, 0]
  const writers = Array.from({ length: 8 }, async () => {
    while (writing) {
      const sent = next++
      const { status, body } = await api.send('POST', '/rows/notes', { sent })
      outcomes.set(sent, status === 201 ? 'acknowledged' : body.code)
      if (status === 201) acknowledged++
    }
  })
  const moreWrites = async () => {
    const goal = acknowledged + 100
    await until(() => acknowledged > goal)
  }
  for (let crashes = 0; crashes < 3; crashes++) {
    await moreWrites()
    await server.crash()
    await server.start()
  }
  await moreWrites()
  writing = false
  await Promise.all(writers)

  const rows = await server.query('select sent, count(*)::int from notes group by sent')
  const copies = new Map(rows.map(({ sent, count }) => [sent, count]))
  const allowed = { acknowledged: [1], unavailable: [0], outcome_unknown: [0, 1] }
  t.strictSame(
    [...outcomes].filter(([sent, outcome]) => !allowed[outcome]?.includes(copies.get(sent) ?? 0)),
    [],
  )
  t.ok([...outcomes.values()].includes('unavailable'), 'the crashes were felt')
})

t.test('an export that the crash cuts short does not look complete', async (t) => {
  await server.query(
    "create table many as select generate_series(1, 500000) as id, repeat(md5(''), 5) as filler",
  )
  await until(async () => (await api.get('/schema/many')).status === 200)
  const response = await fetch(`${api.url}/query/many/export`)
  t.equal(response.status, 200)
  await server.crash()
  await t.rejects(response.text())
  await until(() => api.logLines().some(({ msg }) => msg === 'response broken off'))
})
