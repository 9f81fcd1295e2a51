import t from 'tap'
import { pgwhere, privateFolder, serve as serveCommand, start } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'
import { is, serve } from './support.js'

t.test('a listed table keeps the guards of the table that it inherits from', async (t) => {
  const { api, rows, refuses } = await serve(
    t,
    `create table owners (id int primary key, tenant int);
     create table docs (id int primary key, owner_id int references owners, secret text);
     create table middle () inherits (docs);
     create table old_docs (primary key (id)) inherits (middle);
     create table own_policy () inherits (docs);
     create table own_fields () inherits (docs);
     insert into owners values (1, 1), (2, 2);
     insert into old_docs values (1, 1, 's'), (2, 2, 's');
     insert into own_policy values (3, 1, 's'), (4, 2, 's');
     insert into own_fields values (5, 1, 's'), (6, 2, 's')`,
    {
      resources: {
        docs: { policy: is('owner.tenant', 'eq', 1), rename: { secret: 'word' }, hiddenFields: ['word'] },
        old_docs: { writes: ['insert', 'delete'] },
        own_policy: { policy: is('owner_id', 'eq', 2) },
        own_fields: { hiddenFields: [] },
      },
    },
  )
  t.strictSame(
    await rows('old_docs'),
    [{ id: 1, owner_id: 1 }],
    'through a relation that only the parent has',
  )
  t.strictSame(await rows('own_policy'), [{ id: 4, owner_id: 2 }])
  t.strictSame(await rows('own_fields'), [{ id: 5, owner_id: 1, secret: 's' }])
  await refuses(t, 'middle', {}, { code: 'unknown_resource' })
  t.equal((await api.post('/rows/old_docs', { id: 7, owner_id: 2 })).status, 403)
  t.equal((await api.send('DELETE', '/rows/old_docs/2')).status, 404)
})

t.test('totals are true when a foreign key was bypassed', async (t) => {
  const { read } = await serve(
    t,
    `create table parents (id int primary key, name text); create index on parents (name);
     create table children (id int primary key, parent_id int references parents); create index on children (parent_id);
     insert into parents values (1, 'a'), (2, 'b'), (3, 'c');
     set session_replication_role = replica;
     insert into children values (1, 1), (2, -1), (3, 98), (4, 99); analyze`,
  )
  for (const [filter, ids] of [
    [is('children', 'isNotEmpty'), [1]],
    [is('children', 'isEmpty'), [2, 3]],
    [{ or: [is('children.id', 'gt', 0), is('name', 'eq', 'b')] }, [1, 2]],
  ]) {
    const { data, page } = await read('parents', { filter, limit: 1 })
    const { total } = await read('parents/count', { filter })
    t.strictSame(
      [data[0].id, page.total, page.hasMore, total],
      [ids[0], ids.length, ids.length > 1, ids.length],
    )
  }
})

t.test('check and the start-up message name what has no guard while something else has one', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table policed (tenant int); create table empty (id int); create table forgotten (id int);
     create table secured (tenant int); alter table secured enable row level security;
     create view as_caller with (security_invoker) as select * from secured;
     create view as_owner as select * from secured;
     create view on_top with (security_invoker) as select * from as_owner;
     create materialized view stored as select * from as_caller`,
  )
  const resources = { policed: { policy: is('tenant', 'eq', 1) }, empty: { policy: { and: [] } } }
  const cwd = privateFolder(t, { 'settings.json': JSON.stringify({ resources }) })
  const options = ['--database-url', url, '--config', 'settings.json', '--port', '0']
  const warnings = [
    'Served without a policy: forgotten.',
    'Served under an empty policy, which passes every row: empty.',
    'Views that bypass row-level security: as_owner, on_top, stored.',
    'Row-level security does not apply to this database role in: secured.',
  ]
  const { code, stdout } = await start(t, [...pgwhere, 'check', ...options], { cwd }).ended
  t.strictSame([code, stdout.trim().split('\n').slice(1)], [0, warnings])
  t.match((await serveCommand(t, [...pgwhere, ...options], { cwd })).output.stdout, warnings.join('\n'))
})
