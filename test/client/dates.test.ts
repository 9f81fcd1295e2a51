import t from 'tap'
import { createClient } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

// Berlin skips 02:30 on 31 March and repeats it on 27 October. São Paulo skipped a midnight, and Apia a whole day.
const moments = [
  '2024-01-15 12:00:00.123456',
  '2024-03-31 02:30',
  '2024-10-27 00:30',
  '2024-10-27 01:30',
  '2024-10-27 02:30',
  '2024-03-10 02:30',
  '2018-11-04 00:00',
  '2011-12-30 10:00',
  '1880-06-01 00:00',
  '0044-03-15 12:00 BC',
  '12024-01-01 00:00',
  'infinity',
]
const database = await createDatabase(
  t,
  `create table events (id serial primary key, day date, clock timestamp, instant timestamptz);
   insert into events (day, clock, instant)
     select at, at, at at time zone 'UTC' from unnest('{${moments}}'::timestamp[]) as at;
   create table days (day date primary key, note text);
   insert into days values ('2024-03-10', null)`,
)
const { url } = await startApi(t, database.url, { writes: true })
const dateFields = ['day', 'clock', 'instant']
const everything = { sortModel: [], filterModel: { items: [] } }
const stored = async () => (await createClient(url).query('events')).data

for (const zone of ['Europe/Berlin', 'America/New_York', 'America/Sao_Paulo', 'Pacific/Apia', 'UTC']) {
  t.test(zone, async (t) => {
    process.env.TZ = zone
    const api = createClient(url)
    const source = api.muiSource('events', {}, { dateFields })
    const shown = async (id) => (await source.getRows(everything)).rows.find((row) => row.id === id)

    const before = await stored()
    const { rows } = await source.getRows(everything)
    for (const row of rows) await createClient(url).patch('events', row.id, row)
    t.strictSame(await stored(), before, 'untouched dates go back as they came, through any client')
    t.equal((await api.upsert('events', { rows })).unchanged, rows.length)

    const { data } = await api.insert('events', {})
    const { id } = data
    const filter = { field: 'id', operator: 'eq', value: id }
    const writes = {
      patch: (row) => api.patch('events', id, row),
      upsert: (row) => api.upsert('events', { rows: [{ id, ...row }] }),
      updateWhere: (set) => api.updateWhere('events', { filter, set }),
      write: (set) => api.write({ operations: [{ resource: 'events', action: 'update', filter, set }] }),
      insert: (row) => api.delete('events', id).then(() => api.insert('events', [{ id, ...row }])),
    }
    const days = ['2024-03-31', '2018-11-04', '2024-10-27', '1880-06-01', '2024-07-01']
    for (const [index, [name, write]] of Object.entries(writes).entries()) {
      const day = days[index]
      const picked = { day: new Date(`${day}T00:00`), clock: new Date(`${day}T09:15`), instant: new Date(0) }
      await write(picked)
      t.strictSame(
        (await api.get('events', id)).data,
        { id, day, clock: `${day}T09:15:00`, instant: '1970-01-01T00:00:00+00:00' },
        `new dates, by ${name}`,
      )
    }

    const row = await shown(id)
    row.day.setDate(2)
    row.clock.setHours(23)
    await createClient(url).patch('events', id, row)
    t.match(
      (await api.get('events', id)).data,
      { day: '2024-07-02', clock: '2024-07-01T23:15:00' },
      'changed in place',
    )

    await api.updateWhere('events', { filter, set: { clock: new Date(0) }, timeZone: 'Asia/Tokyo' })
    await api.patch('events', id, { day: new Date('2024-05-05') })
    t.match(
      (await api.get('events', id)).data,
      { day: '2024-05-05', clock: '1970-01-01T09:00:00' },
      'a given zone, and a day as midnight in UTC, keep their meaning',
    )
    await t.rejects(api.patch('events', id, { day: new Date(NaN) }), TypeError)
    await api.delete('events', id)

    const [{ day }] = (await api.muiSource('days', {}, { dateFields }).getRows(everything)).rows
    t.match(
      await api.patch('days', day, { note: zone }),
      { data: { day: '2024-03-10', note: zone } },
      'as a key',
    )
  })
}
