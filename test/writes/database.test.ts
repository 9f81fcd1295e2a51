import { randomBytes } from 'node:crypto'
import t from 'tap'
import { startApi } from '../support/api.js'
import { is, ok, refused, writable } from './support.js'

const { post, patch, remove, get, table, database } = await writable(
  t,
  `create table teams (id int primary key, name text not null, low int, high int, during int4range,
    constraint ordered check (low <= high), exclude using gist (during with &&));
  create unique index on teams (lower(name));
  create table players (id serial primary key, team_id int references teams, boss_id int references players,
    later_id int references teams deferrable initially deferred);
  insert into teams (id, name, during) values (1, 'Stored', '[1,5)');
  insert into players (team_id) values (1);

  create table events (id int, at date, note text, unique (note, at), primary key (id, at)) partition by range (at);
  create table events_a partition of events for values from ('2023-01-01') to ('2024-01-01');
  create table events_b partition of events for values from ('2024-01-01') to ('2025-01-01');

  create table posts (id serial primary key, title text default 'untitled', slug text, edits int default 0, gone boolean default false);
  create function vet() returns trigger language plpgsql as $$ begin
    if tg_op = 'DELETE' then
      if old.title <> 'pinned' then update posts set gone = true where id = old.id; end if;
      return null;
    end if;
    if new.title = 'rude' then raise exception 'Mind your words.' using detail = 'private'; end if;
    if new.title = 'skip' then return null; end if;
    new.edits := new.edits + 1;
    return new;
  end $$;
  create trigger vet before insert or update or delete on posts for each row execute function vet();
  create function slug() returns trigger language plpgsql as $$ begin
    update posts set slug = 'p' || id where id = new.id; return null; end $$;
  create trigger slug after insert on posts for each row execute function slug();

  create table stock (id int generated always as identity primary key, name text not null default 'x', qty int default 5);
  create view in_stock as select id, name, qty, qty * 2 as twice from stock where qty > 0 with check option;
  create view totals as select name, sum(qty)::int as qty from stock group by name;
  create view routed as select * from totals;
  create function route() returns trigger language plpgsql as $$ begin
    update stock set qty = new.qty where name = old.name; return new; end $$;
  create trigger route instead of update on routed for each row execute function route();
  create materialized view frozen as select * from stock;

  create table ruled (id int primary key, n int);
  create table ruled_log (id int);
  create rule on_update as on update to ruled do also insert into ruled_log values (old.id);
  create rule on_delete as on delete to ruled do also insert into ruled_log values (old.id)`,
  { resources: { in_stock: { key: ['id'] }, totals: { key: ['name'] }, routed: { key: ['name'] } } },
)

t.test('a failed constraint names its fields and its row, and no stored value', async (t) => {
  const good = Array.from({ length: 12 }, (_, at) => ({ id: at + 10, name: `t${at}` }))
  const cases: [object, string, string, RegExp][] = [
    [{ id: 1, name: 'a' }, 'conflict', '/id', /same "id"/],
    [{ id: 10, name: 'a' }, 'conflict', '/id', /same "id"/],
    [{ id: 2, Name: 'STORED' }, 'conflict', '/Name', /same "name"/],
    [{ id: 2 }, 'constraint_violation', '', /"name" .*null/],
    [
      { id: 2, name: 'a', low: 2, high: 1 },
      'constraint_violation',
      '',
      /"low" and "high" fails the check "ordered"/,
    ],
    [{ id: 2, name: 'a', during: '[2,3)' }, 'conflict', '/during', /"during"/],
  ]
  for (const [index, [row, code, field, detail]] of cases.entries()) {
    const at = index * 2 + 2
    const answer = await post('/rows/teams', good.toSpliced(at, 0, row as never))
    refused(t, answer, code, `/${at}${field}`, detail)
    t.notMatch(answer.text, /stored|\[1,5|insert /i)
  }
  refused(
    t,
    await post('/write/teams/upsert', { rows: [...good, { id: 1, name: null }] }),
    'constraint_violation',
    '/rows/12/name',
  )
  t.same(await table('select id from teams'), [[1]])
  const operations = [
    { resource: 'teams', action: 'insert', rows: good },
    {
      resource: 'teams',
      action: 'upsert',
      rows: good.map(({ id }) => ({ id, low: 1, high: id === 17 ? 0 : 2 })),
    },
  ]
  refused(t, await post('/write', { operations }), 'constraint_violation', '/operations/1/rows/7')
})

t.test('a foreign key fails in either direction, and when it is deferred', async (t) => {
  refused(
    t,
    await post('/rows/players', [{ team_id: 1 }, { team_id: 9 }]),
    'conflict',
    '/1/team_id',
    /No row/,
  )
  const forward = [{ id: 10, boss_id: 12 }, { id: 11, boss_id: 99 }, { id: 12 }]
  t.not(
    (await post('/rows/players', forward)).body.pointer,
    '/0/boss_id',
    'a row that points ahead is not blamed',
  )
  refused(t, await remove('/rows/teams/1'), 'conflict', undefined, /"players" still refer/)
  refused(t, await patch('/rows/teams/1', { id: 2 }), 'conflict', undefined, /"players" still refer/)
  const player = { resource: 'players', action: 'insert', rows: [{ later_id: 7 }] }
  refused(
    t,
    await post('/write', { operations: [player], dryRun: true }),
    'conflict',
    undefined,
    /"later_id"/,
  )
  ok(
    await post('/write', {
      operations: [player, { resource: 'teams', action: 'insert', rows: [{ id: 7, name: 'n' }] }],
    }),
  )
})

t.test('a partitioned table', async (t) => {
  const rows = [
    { id: 1, at: '2023-05-01', note: 'a' },
    { id: 1, at: '2024-05-01', note: 'a' },
  ]
  t.strictSame(ok(await post('/write/events/upsert', { rows })).data, rows)
  t.equal(ok(await patch('/rows/events/1/2023-05-01', { at: '2024-06-01' })).data.at, '2024-06-01')
  refused(
    t,
    await post('/rows/events', { id: 2, at: '2024-05-01', note: 'a' }),
    'conflict',
    '',
    /"events" .*"at" and "note"/,
  )
  refused(
    t,
    await post('/rows/events', [rows[0], { id: 2, at: '2030-01-01' }]),
    'constraint_violation',
    '/1',
    /No partition/,
  )
  t.equal((await remove('/rows/events/1/2024-06-01')).status, 204)
})

t.test('triggers change, refuse and skip rows', async (t) => {
  t.match(ok(await post('/rows/posts', [{}, { title: 'pinned' }])).data, [
    { id: 1, slug: 'p1' },
    { id: 2, slug: 'p2' },
  ])
  const { edits } = ok(await get('/rows/posts/1')).data
  t.equal(ok(await patch('/rows/posts/1', { title: 'untitled' })).data.edits, edits, 'no change fires none')
  const rude = await post('/rows/posts', [{}, { title: 'rude' }])
  refused(t, rude, 'constraint_violation', '/1', /^Mind your words\.$/)
  t.notMatch(rude.text, /private/)
  refused(t, await post('/rows/posts', [{}, { title: 'skip' }]), 'constraint_violation', undefined, /skipped/)
  refused(t, await patch('/rows/posts/1', { title: 'skip' }), 'constraint_violation', undefined, /skipped/)
  refused(t, await remove('/rows/posts/2'), 'constraint_violation', undefined, /skipped/)
  t.equal((await remove('/rows/posts/1')).status, 204)
  t.same(await table('select gone from posts order by id'), [[true], [false]])
})

t.test('views', async (t) => {
  t.strictSame(
    ok(await post('/rows/in_stock', [{ name: 'a' }, { qty: 1 }, { name: 'b' }])).data.map(
      ({ name, twice }) => [name, twice],
    ),
    [
      ['a', 10],
      ['x', 2],
      ['b', 10],
    ],
  )
  const { body, headers } = await get('/rows/in_stock/1')
  t.equal(
    ok(await patch('/rows/in_stock/1', { ...body.data, qty: 7 }, { 'if-match': headers.etag })).data.twice,
    14,
  )
  refused(t, await patch('/rows/in_stock/1', { qty: 0 }), 'constraint_violation')
  refused(t, await patch('/rows/in_stock/1', { name: null }), 'constraint_violation', '/name')
  refused(t, await patch('/rows/in_stock/1', { twice: 1 }), 'forbidden')
  refused(t, await patch('/rows/in_stock/1', { id: 50 }), 'invalid_value')
  refused(t, await patch('/rows/totals/a', { qty: 1 }), 'forbidden')
  refused(t, await post('/write/totals/delete', { all: true }), 'forbidden')
  t.equal(ok(await patch('/rows/routed/a', { qty: 3 })).data.qty, 3)
  refused(t, await post('/rows/frozen', {}), 'forbidden')
  t.strictSame(ok(await get('/schema/frozen')).writes, [])
})

t.test('a table with rules', async (t) => {
  ok(await post('/rows/ruled', [{ id: 1 }, { id: 2 }]))
  ok(await patch('/rows/ruled/1', { n: 1 }))
  t.equal(ok(await post('/write/ruled/update', { filter: is('id', 2), set: { n: 2 } })).updated, 1)
  t.equal((await remove('/rows/ruled/1')).status, 204)
  t.same(await table('select id from ruled_log'), [[1], [2], [1]])
})

t.test('a role with grants on some columns, and a table with heirs', async (t) => {
  const role = `columns_${randomBytes(4).toString('hex')}`
  await database.query(`create role ${role} login password 'p';
    create table elders (id int primary key, n int, private text); create table heirs () inherits (elders);
    insert into elders select generate_series(1, 20), 0; insert into heirs select generate_series(21, 40), 0;
    grant select (id, n), insert (id, n), update (n) on elders to ${role}`)
  const limited = Object.assign(new URL(database.url), { username: role, password: 'p' }).href
  for (const [n, url] of [database.url, limited].entries()) {
    const api = await startApi(t, url, { writes: true })
    const rows = Array.from({ length: 20 }, (_, at) => ({ id: at + 21, n: n + 1 }))
    t.equal(ok(await api.post('/write/elders/upsert', { rows })).updated, 20)
    t.same(await table('select sum(n)::int from elders'), [[20 * (n + 1)]])
  }
})

t.test('a read-only database', async (t) => {
  await database.query(
    `alter database ${new URL(database.url).pathname.slice(1)} set default_transaction_read_only = on`,
  )
  const api = await startApi(t, database.url, { writes: true })
  refused(t, await api.post('/rows/stock', [{}, {}]), 'forbidden', undefined, /read-only/)
})
