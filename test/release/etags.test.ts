import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { fixture } from './support.js'

// Without what refers to people, each of them can be deleted.
const database = await createDatabase(
  t,
  `${fixture('schema.sql')}
   alter table pets drop constraint pets_person_id_fkey;
   alter table memberships drop constraint memberships_person_id_fkey;`,
)
const changes = { people: { mood: 'Fine' }, memberships: { club_id: 3 }, samples: { ratio: 5 } }

async function statuses(api, address: string, etag: string) {
  const [path] = address.split('?')
  const change = changes[path.split('/')[2]]
  return [
    (await api.get(address, { 'if-none-match': etag })).status,
    (await api.send('PATCH', `${path}?dryRun=true`, change, { 'if-match': etag })).status,
    (await api.send('DELETE', `${path}?dryRun=true`, undefined, { 'if-match': etag })).status,
  ]
}

for (const { settings, etags } of JSON.parse(fixture('etags.json'))) {
  t.test(`a released ETag matches its own row alone, under ${JSON.stringify(settings)}`, async (t) => {
    const api = await startApi(t, database.url, { ...settings, writes: true })
    const entries = Object.entries<string>(etags)
    for (const [at, [address, etag]] of entries.entries()) {
      t.strictSame(await statuses(api, address, etag), [304, 200, 204], address)
      t.strictSame(await statuses(api, address, entries.at(at - 1)![1]), [200, 412, 412], "another row's tag")
    }
  })
}
