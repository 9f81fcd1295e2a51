import { randomBytes } from 'node:crypto'
import t from 'tap'
import { startApi } from '../support/api.js'
import { type Answer, is, ok, refused, writable } from './support.js'

const own = (field: string) => is(field, { claim: 'tenant' })
const [key, noTenant] = ['key-of-tenant-one-0123456789', 'key-of-no-tenant-0123456789']
const api = await writable(
  t,
  `create table projects (id serial primary key, tenant int, name text, code text unique, secret text default 's',
    parent_id int references projects, constraint secret_is_short check (length(secret) + length(name) < 30));
  create table tasks (id serial primary key, project_id int references projects, title text);
  create table notes (id serial primary key, tenant int, project_id int references projects, other_id int references projects, body text);
  create table labels (id serial primary key, tenant int);
  create table project_labels (project_id int references projects, label_id int references labels, primary key (project_id, label_id));
  create table teams (id serial primary key, name text);
  create table seats (team_id int references teams, tenant int, primary key (team_id, tenant));
  create table vault (project_id int references projects);
  insert into projects (tenant, name, code) values (1, 'mine', 'm'), (2, 'theirs', 't'), (1, 'kept', 'k');
  insert into tasks (project_id, title) values (1, 'a'), (2, 'b');
  insert into notes (tenant, project_id) values (1, 1), (2, 1), (1, 2);
  insert into labels (tenant) values (1), (2);
  insert into project_labels values (1, 1), (1, 2);
  insert into teams (name) values ('theirs');
  insert into vault values (3)`,
  {
    auth: { apiKeys: [{ key, claims: { tenant: 1 } }, { key: noTenant }] },
    resources: {
      projects: { policy: own('tenant'), hiddenFields: ['secret'] },
      tasks: { policy: own('project.tenant') },
      notes: { policy: own('tenant'), hiddenFields: ['other'] },
      labels: { policy: own('tenant') },
      teams: { policy: own('seats.tenant') },
      vault: { hidden: true },
    },
  },
)
const { table } = api
const send = (method: string, path: string, body?: unknown) =>
  api.send(method, path, body, { authorization: `Bearer ${key}` })
const post = (path: string, body: unknown) => send('POST', path, body)
const patch = (path: string, body: unknown) => send('PATCH', path, body)

t.test('a row that cannot be seen cannot be changed or deleted', async (t) => {
  refused(t, await patch('/rows/projects/2', { name: 'x' }), 'not_found')
  refused(t, await send('DELETE', '/rows/tasks/2'), 'not_found')
  t.strictSame(ok(await post('/write/tasks/update', { all: true, set: { title: 'x' } })), { updated: 1 })
  t.equal(ok(await post('/write/tasks/delete', { all: true, dryRun: true })).deleted, 1)
  t.equal(
    ok(await post('/write/notes/upsert', { rows: [], missing: 'delete', all: true, dryRun: true })).deleted,
    2,
  )
  refused(t, await post('/write/tasks/delete', {}), 'invalid_request')
  for (const ifExists of ['update', 'keep']) {
    const answer = await post('/write/projects/upsert', {
      on: 'code',
      rows: [{ code: 't', tenant: 1 }],
      ifExists,
    })
    refused(t, answer, 'conflict', '/rows/0/code')
    t.notMatch(answer.text, /theirs/)
  }
  t.equal(
    ok(await post('/write/projects/upsert', { on: 'name', rows: [{ name: 'theirs', tenant: 1 }] })).inserted,
    1,
  )
  t.same(
    await table('select p.name, p.tenant, title from projects p, tasks where p.id = 2 and project_id = 2'),
    [['theirs', 2, 'b']],
  )
  refused(
    t,
    await api.post('/rows/projects', { tenant: 1 }, { authorization: `Bearer ${noTenant}` }),
    'forbidden',
  )
})

t.test('no row leaves the policy', async (t) => {
  refused(t, await post('/rows/projects', [{ tenant: 1 }, { tenant: 2 }]), 'forbidden', '/1')
  refused(t, await post('/rows/projects', {}), 'forbidden')
  refused(t, await patch('/rows/projects/1', { tenant: null }), 'forbidden')
  refused(t, await post('/write/projects/update', { all: true, set: { tenant: 2 } }), 'forbidden')
  refused(t, await post('/write/projects/upsert', { rows: [{ id: 1, tenant: 2 }] }), 'forbidden', '/rows/0')
  refused(
    t,
    await patch('/rows/projects/1', { notes_by_project_id: [{ tenant: 2 }] }),
    'forbidden',
    '/notes_by_project_id/0',
  )
  refused(t, await patch('/rows/tasks/1', { project: null }), 'forbidden')
  refused(t, await post('/rows/tasks', {}), 'forbidden')
  refused(t, await post('/write/tasks/update', { all: true, set: { project_id: null } }), 'forbidden')
  refused(t, await post('/rows/tasks', { project: { tenant: 2 } }), 'forbidden', '/project')
})

t.test('a link to an unseen row fails exactly as one to no row does', async (t) => {
  const attempts: ((id: number) => Promise<Answer>)[] = [
    (id) => post('/rows/notes', { tenant: 1, project_id: id }),
    (id) =>
      post('/rows/notes', [
        { tenant: 1, project_id: id },
        { tenant: 1, project_id: 998 },
      ]),
    (id) => post('/rows/notes', { tenant: 1, project_id: id, other_id: 998 }),
    (id) => post('/rows/notes', { tenant: 1, other_id: id }),
    (id) => post('/rows/notes', { tenant: 1, project: { id } }),
    (id) => post('/rows/notes', { tenant: 1, project: { id, name: 'x' } }),
    (id) => patch('/rows/notes/1', { project_id: id }),
    (id) => patch('/rows/projects/1', { parent_id: id }),
    (id) => patch('/rows/projects/1', { labels: [{ id }] }),
    (id) => patch('/rows/projects/1', { tasks: [{ id }] }),
    (id) => post('/rows/project_labels', { project_id: 3, label_id: id }),
    (id) => post('/write/notes/update', { filter: is('id', 1), set: { project_id: id } }),
    (id) => post('/write/notes/upsert', { rows: [{ id: 1, project_id: id }] }),
  ]
  for (const attempt of attempts) {
    const [unseen, absent] = [await attempt(2), await attempt(999)]
    t.strictSame([unseen.status, unseen.body], [409, absent.body], String(attempt))
  }
  ok(await patch('/rows/notes/3', { project_id: 2, body: 'a link that was there may be sent back' }))
  ok(
    await post('/rows/projects', [
      { id: 51, tenant: 1, parent_id: 50 },
      { id: 50, tenant: 1, parent_id: 1 },
    ]),
  )
  ok(
    await post('/write/projects/upsert', {
      rows: [
        { id: 51, parent_id: 52 },
        { id: 52, tenant: 1 },
      ],
    }),
  )
})

t.test('a replacement spares what the caller cannot see', async (t) => {
  ok(await patch('/rows/projects/1', { notes_by_project_id: { replace: [] }, labels: { replace: [] } }))
  t.same(await table('select tenant from notes where project_id = 1'), [[2]])
  t.same(await table('select label_id from project_labels'), [[2]])
})

t.test('a policy over children is judged once they are stored, and cannot be joined', async (t) => {
  const { id } = ok(await post('/rows/teams', { seats: [{ tenant: 1 }] })).data
  refused(t, await post('/rows/teams', { seats: [{ tenant: 2 }] }), 'forbidden')
  refused(t, await patch(`/rows/teams/${id}`, { seats: { replace: [] } }), 'forbidden')
  refused(t, await post('/rows/seats', { team_id: 1, tenant: 1 }), 'conflict')
})

t.test('hidden things cannot be written, and no answer names them', async (t) => {
  const answers = [
    await patch('/rows/projects/1', { secret: 'x' }),
    await post('/write/projects/upsert', { rows: [], on: 'secret' }),
    await post('/write/projects/update', { all: true, set: { vault: [] } }),
  ]
  for (const answer of answers) refused(t, answer, 'unknown_field')
  refused(t, await post('/rows/vault', {}), 'unknown_resource')
  const others = [
    await patch('/rows/projects/1', { name: 'x'.repeat(40) }),
    await send('DELETE', '/rows/projects/3'),
    await patch('/rows/projects/1', { secre: 1 }),
    await patch('/rows/projects/1', { name: 'n' }),
  ]
  t.same(
    others.map(({ status }) => status),
    [422, 409, 400, 200],
  )
  t.notMatch(others.map(({ text }) => text).join(), /secret|vault/)
})

t.test("the database's own grants and row security hold", async (t) => {
  const role = `writer_${randomBytes(4).toString('hex')}`
  await api.database.query(`create role ${role};
    create table docs (id int generated by default as identity primary key, owner text, title text, locked text);
    insert into docs (owner) values ('me'), ('you');
    alter table docs enable row level security;
    create policy mine on docs using (owner = 'me');
    grant select, insert, update (title) on docs to ${role}`)
  const { send } = await startApi(t, api.database.url, {
    writes: true,
    databaseRole: role,
    auth: { apiKeys: [{ key }] },
  })
  const as = (method: string, path: string, body?: object) =>
    send(method, path, body, { authorization: `Bearer ${key}` })
  ok(await as('POST', '/rows/docs', [{ owner: 'me' }, { id: 50, owner: 'me' }]))
  ok(await as('PATCH', '/rows/docs/1', { id: 1, owner: 'me', title: 't', locked: null }))
  refused(t, await as('PATCH', '/rows/docs/1', { locked: 'x' }), 'forbidden')
  refused(t, await as('PATCH', '/rows/docs/2', { title: 'x' }), 'not_found')
  refused(t, await as('POST', '/rows/docs', [{ owner: 'me' }, { owner: 'you' }]), 'forbidden', '/1')
  refused(t, await as('DELETE', '/rows/docs/1'), 'forbidden')
})
