import { randomBytes } from 'node:crypto'
import t from 'tap'
import { is, ok, refused, writable } from './support.js'

const key = 'key-of-tenant-one-0123456789'
const own = (field: string) => is(field, { claim: 'tenant' })

async function asTenant(t, sql, settings) {
  const api = await writable(t, sql, { auth: { apiKeys: [{ key, claims: { tenant: 1 } }] }, ...settings })
  const send = (method) => (path, body?) => api.send(method, path, body, { authorization: `Bearer ${key}` })
  return {
    table: api.table,
    get: send('GET'),
    post: send('POST'),
    patch: send('PATCH'),
    remove: send('DELETE'),
  }
}

const newRole = () => `member_${randomBytes(6).toString('hex')}`
const grant = (role) => `create role ${role}; grant all on all tables in schema public to ${role};
  grant all on all sequences in schema public to ${role}`

t.test('no write moves a row out of a policy that leads back to its own table', async (t) => {
  const tables = ['keyed', 'keyless', 'ruled', 'shown']
  const { post, table } = await asTenant(
    t,
    `create table teams (id int primary key); insert into teams select generate_series(1, 3000);
     create table keyed (id int primary key, team_id int references teams, tenant int);
     insert into keyed select id, id, 1 from teams; analyze; create index on keyed (team_id);
     create table keyless (id int, team_id int references teams, tenant int); insert into keyless values (1, 1, 1);
     create table ruled (id int, team_id int references teams, tenant int); insert into ruled values (1, 1, 1);
     create table log (id int); create rule logged as on update to ruled do also insert into log values (new.id);
     create table behind (id int, team_id int, tenant int); insert into behind values (1, 1, 1);
     create view shown as select * from behind`,
    {
      resources: {
        ...Object.fromEntries(tables.map((name) => [name, { policy: own(`team.${name}.tenant`) }])),
        shown: {
          computed: {
            ours: {
              sql: 'exists (select from behind b where b.team_id = {team_id} and b.tenant = 1)',
              type: 'boolean',
            },
          },
          policy: is('ours', true),
        },
      },
    },
  )
  for (const resource of tables) {
    const leaving = { filter: is('id', 1), set: { id: 9000, tenant: 2 } }
    refused(t, await post(`/write/${resource}/update`, leaving), 'forbidden', '/set')
    const operations = [{ resource, action: 'update', ...leaving }]
    refused(t, await post('/write', { operations }), 'forbidden', '/operations/0/set')
    const rows = [{ id: 1, tenant: 2 }]
    refused(t, await post(`/write/${resource}/upsert`, { on: ['id'], rows }), 'forbidden', '/rows/0')
    t.same(await table(`select tenant from ${resource} where id = 1`), [[1]])
    const staying = { filter: is('id', 1), set: { id: 9000, team_id: 2 } }
    t.same((await post(`/write/${resource}/update`, staying)).body, { updated: 1 }, resource)
  }
  const most = is('id', 3, 'gte')
  refused(t, await post('/write/keyed/update', { filter: most, set: { tenant: 2 } }), 'forbidden')
  t.same(ok(await post('/write/keyed/update', { filter: most, set: { tenant: 1 } })), { updated: 2999 })
})

t.test('an update by filter is judged by what a view shows afterwards', async (t) => {
  const { post, table } = await asTenant(
    t,
    `create table teams (id int primary key, tenant int); insert into teams values (1, 1), (2, 2), (3, 1);
     create table members (id int primary key, team_id int); insert into members values (1, 1);
     create view roster as select m.*, tenant from members m join teams t on t.id = team_id;
     create function move() returns trigger language plpgsql as
       'begin update members set team_id = new.team_id where id = old.id; return new; end';
     create trigger moving instead of update on roster for each row execute function move()`,
    { resources: { roster: { key: ['id'], policy: own('tenant') } } },
  )
  const move = (team_id) => post('/write/roster/update', { filter: is('id', 1), set: { team_id } })
  refused(t, await move(2), 'forbidden')
  t.same(await table('select team_id from members'), [[1]])
  t.same(ok(await move(3)), { updated: 1 })
  t.same(ok(await move(null)), { updated: 1 }, 'a row may leave the view')
})

for (const guard of ['a policy', 'row-level security']) {
  t.test(`a to-one that ${guard} withholds stays linked when its null is sent back`, async (t) => {
    const role = newRole()
    const { get, post, patch, table } = await asTenant(
      t,
      `create table projects (id int primary key, tenant int); insert into projects values (1, 1), (2, 2), (3, 2);
       create table books (id int primary key); insert into books values (1);
       create table notes (id int primary key, book_id int references books, project_id int references projects, body text);
       create table pins (id int primary key, note_id int references notes); insert into pins values (1, null);
       insert into notes values (1, 1, 1), (2, 1, 2);
       ${guard === 'a policy' ? '' : `alter table projects enable row level security; create policy own on projects using (tenant = 1); ${grant(role)}`}`,
      guard === 'a policy' ? { resources: { projects: { policy: own('tenant') } } } : { databaseRole: role },
    )
    const links = async () => (await table('select project_id from notes order by id')).flat()
    const ways = [
      (row) => patch('/rows/notes/2', row),
      (row) => post('/write/notes/upsert', { rows: [row] }),
      (row) => post('/write/notes/update', { filter: is('id', 2), set: row }),
      (row) => patch('/rows/books/1', { notes: [row] }),
      (row) => patch('/rows/pins/1', { note: row }),
    ]
    for (const shape of ['select=id,body,project.id', 'include=project']) {
      for (const [index, write] of ways.entries()) {
        const { data } = ok(await get(`/rows/notes/2?${shape}`))
        t.equal(data.project, null)
        ok(await write({ ...data, body: `${shape} ${index}` }))
        t.same(await table('select project_id, body from notes where id = 2'), [[2, `${shape} ${index}`]])
      }
    }
    for (const write of ways)
      refused(t, await write({ id: 2, project_id: 1, project: null }), 'invalid_request')
    refused(
      t,
      await patch('/rows/notes/1', { project_id: 1, project: null }),
      'invalid_request',
      '/project_id',
    )
    refused(
      t,
      await post('/rows/notes', { id: 4, project_id: 2, project: null }),
      'invalid_request',
      '/project_id',
    )
    const rows = [1, 2, 3].map((id) => ({ id, project: null }))
    t.same(ok(await post('/write/notes/upsert', { rows })).outcomes, ['updated', 'unchanged', 'inserted'])
    t.same(await links(), [null, 2, null], 'a link that the caller sees is cleared')
    ok(await patch('/rows/notes/1', { project_id: 1 }))
    ok(await post('/write/notes/update', { all: true, set: { project: null } }))
    t.same(await links(), [null, 2, null])
    ok(await patch('/rows/notes/2', { project_id: null, project: null }))
    t.same(await links(), [null, null, null], 'null for the column itself clears it')
  })
}

t.test('a row that may be read but not updated is not absent', async (t) => {
  const role = newRole()
  const { post, patch, remove, table } = await asTenant(
    t,
    `create table boxes (id int primary key); insert into boxes values (1);
     create table items (id serial primary key, box_id int references boxes, code text, qty int, frozen boolean);
     insert into items (box_id, code, qty, frozen) values (1, 'x', 1, true), (1, 'y', 1, false),
       (1, 'twice', 1, true), (1, 'twice', 1, false), (1, 'junk', 0, true);
     create function pass() returns trigger language plpgsql as 'begin return new; end';
     create trigger passing before update on items for each row execute function pass();
     alter table items enable row level security;
     create policy r on items for select using (true); create policy i on items for insert with check (true);
     create policy u on items for update using (not frozen); create policy d on items for delete using (qty = 0);
     ${grant(role)}`,
    { databaseRole: role },
  )
  const upsert = (...rows) => post('/write/items/upsert', { on: ['code'], rows })
  refused(t, await upsert({ code: 'y', qty: 2 }, { code: 'x', qty: 2 }), 'forbidden', '/rows/1')
  refused(t, await upsert({ code: 'twice', qty: 2 }), 'conflict')
  refused(t, await patch('/rows/items/1', { qty: 2 }), 'forbidden')
  refused(t, await patch('/rows/boxes/1', { items: [{ id: 1, qty: 2 }] }), 'forbidden', '/items/0')
  refused(t, await remove('/rows/items/1'), 'forbidden')
  t.same(await table('select count(*)::int, max(qty) from items'), [[5, 1]])

  t.equal(ok(await patch('/rows/items/1', { qty: 1 })).data.code, 'x')
  const { outcomes } = ok(await upsert({ code: 'x', qty: 1 }, { code: 'y', qty: 2 }, { code: 'z' }))
  t.same(outcomes, ['unchanged', 'updated', 'inserted'])
  t.equal((await remove('/rows/items/5')).status, 204, 'the policy for deletes alone decides a delete')
})

t.test("a write's own comparisons do not run on withheld rows", async (t) => {
  const { post } = await asTenant(
    t,
    `create table owners (id int primary key, tenant int);
     create table pets (id int primary key, owner_id int references owners, doc json, code text, name text);
     create view coded as select id, owner_id, code::int as number, name from pets;
     create table notes (id int primary key, owner_id int references owners, doc json, copy json generated always as (doc) stored);
     insert into owners select i, 1 + i % 2 from generate_series(1, 1000) i;
     insert into pets select id, id, case when tenant = 1 then id::text else '1e999999' end::json,
       case when tenant = 1 then id::text else 'x' end from owners;
     insert into notes select id, id, case when tenant = 1 then '1' else '1e999999' end::json from owners; analyze`,
    {
      resources: {
        pets: { policy: own('owner.tenant') },
        notes: { policy: own('owner.tenant') },
        coded: {
          policy: own('owner.tenant'),
          key: ['id'],
          relations: { owner: { resource: 'owners', on: { owner_id: 'id' } } },
        },
      },
    },
  )
  const byDoc = { on: ['doc'], rows: [{ doc: 2, name: 'Rex' }] }
  t.match(ok(await post('/write/pets/upsert', byDoc)), { updated: 1 })
  const byNumber = { on: ['number'], rows: [{ number: 4, name: 'Tom' }] }
  t.match(ok(await post('/write/coded/upsert', byNumber)), { updated: 1 })
  t.match(ok(await post('/write/notes/update', { all: true, set: { copy: 1, doc: 1 } })), { updated: 500 })
  const replacing = { ...byDoc, missing: 'delete', all: true }
  t.match(ok(await post('/write/pets/upsert', replacing)), { deleted: 499 })
})
