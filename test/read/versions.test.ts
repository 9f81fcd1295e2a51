import t from 'tap'
import { requireSupportedVersion } from '../../src/catalog/version.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

t.test('a server that is too old is named as the cause', async (t) => {
  const server = (...version: string[]) => ({ run: async () => [version] })
  await t.rejects(
    requireSupportedVersion(server('130016', '13.16')),
    /PostgreSQL 13.16, and pgwhere needs 14/,
  )
  await t.resolves(requireSupportedVersion(server('140000', '14.0')))
})

const database = await createDatabase(t)
const [{ server_version_num: version }] = await database.query('show server_version_num')

t.test("PostgreSQL 18's constraints", { skip: version < 180000 }, async (t) => {
  await database.query(`create table notes (id int primary key, body text);
    insert into notes values (1, null), (2, 'a'), (3, 'b');
    alter table notes add not null body not valid;
    create table rates (id int4range, during daterange, primary key (id, during without overlaps));
    create table stays (id int primary key, rate int4range, during daterange,
      foreign key (rate, period during) references rates (id, period during))`)
  const api = await startApi(t, database.url)
  t.match((await api.get('/schema/notes')).body.fields, [{ nullable: false }, { nullable: true }])
  t.same((await api.get('/query/notes?filter=body,ne,a&select=id')).body.data, [{ id: 1 }, { id: 3 }])
  t.same((await api.get('/schema/stays')).body.relations, [])
})
