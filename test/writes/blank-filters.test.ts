import t from 'tap'
import { is, ok, refused, writable } from './support.js'

const { get, post, table } = await writable(
  t,
  `create table towns (id int primary key, name text);
   create table notes (id int primary key, n int, title text, day date, tags text[], doc jsonb, town_id int references towns);
   create table replies (id int primary key, note_id int references notes on delete cascade, body text);
   insert into towns values (1, 'Oslo');
   insert into notes values (1, 1, 'a b', '2024-01-01', '{x}', '["x"]', 1), (2, 2, 'b', '2024-01-02', '{}', '[]', 1);
   insert into notes (id) values (3);
   insert into replies values (1, 1, 'r')`,
)
const blankTitle = is('title', '', 'contains')

t.test('a filter of blank inputs writes nothing, however it is spelt', async (t) => {
  const blanks = [
    ...['contains', 'startsWith', 'endsWith', 'gte', 'gt', 'notLike'].map((operator) =>
      is('title', '', operator),
    ),
    ...['n', 'day', 'title', 'town.name', 'replies.body', 'doc.a'].flatMap((field) =>
      [
        [null, null],
        ['', ''],
        [' ', null],
      ].map((ends) => is(field, ends, 'between')),
    ),
    is('count(replies)', [null, null], 'between'),
    is('title', ['', ''], 'notBetween'),
    is('title', '%%', 'like'),
    { ...is('title', '\u0301', 'contains'), accentSensitive: false, caseSensitive: true },
    is('n', ' ', 'ne'),
    is('day', [''], 'notIn'),
    { field: ['n', 'day'], operator: 'notIn', value: [['', '']] },
    is('town.id', '', 'ne'),
    is('tags', [], 'hasAll'),
    { ...is('tags', [], 'hasAll'), caseSensitive: false },
    is('doc', [], 'hasAll'),
    is('replies.id', [], 'notIn'),
    ...['any(tags)', 'all(replies.body)', 'none(replies.body)', 'none(town.name)', 'replies.0.body'].map(
      (field) => is(field, '', 'contains'),
    ),
    is('none(replies.body)', '', 'notContains'),
    is('town', is('name', '', 'contains'), 'any'),
    is('replies', [], 'any'),
    is('replies', is('note.title', '', 'contains'), 'all'),
    ...[
      is('title', '', 'notContains'),
      is('town.name', '%', 'notLike'),
      is('title', '', 'lt'),
      is('title', '', 'lte'),
      ...['tags', 'doc'].flatMap((field) => [
        is(field, [], 'hasAny'),
        is(field, '', 'has'),
        is(field, [''], 'hasAll'),
      ]),
      is('title', ' ', 'matches'),
      is('n', '', 'eq'),
      is('n', ['', ''], 'notBetween'),
      is('replies', is('body', '', 'contains'), 'none'),
      { not: blankTitle },
    ].map((filter) => ({ not: filter })),
    [blankTitle, is('n', [], 'notIn'), { not: { or: [] } }],
    { or: [is('id', 1), [blankTitle, is('n', '', 'ne')]] },
  ]
  for (const filter of blanks) {
    const answers = [
      await post('/write/notes/delete', { filter, dryRun: true }),
      await post('/write/notes/update', { filter, set: { n: 0 }, dryRun: true }),
      await post('/write/notes/upsert', { filter, rows: [], missing: 'delete', dryRun: true }),
    ]
    for (const { body } of answers) t.match(body, { detail: /blank/ }, JSON.stringify(filter))
    ok(await post('/write/notes/delete', { filter, all: true, dryRun: true }))
  }
  for (const filter of [
    'n,between,,',
    'title,between,,',
    'title,contains,',
    'n,ne,',
    'tags,hasAll,',
    'town,any,name,contains,',
  ])
    refused(t, await post(`/write/notes/delete?filter=${filter}`, {}), 'invalid_request', '/filter', /blank/)
  t.same(await table('select count(*)::int from notes'), [[3]])
})

t.test('a filter that someone chose is accepted', async (t) => {
  const chosen = [
    ...['n', 'town', 'town.name'].map((field) => [{ field, operator: 'isNotNull' }, 2]),
    ...['tags', 'replies'].map((field) => [{ field, operator: 'isNotEmpty' }, 1]),
    [{ not: { field: 'n', operator: 'isNull' } }, 2],
    [{ field: 'replies', operator: 'any' }, 1],
    [{ field: 'replies', operator: 'none' }, 2],
    [is('replies', { field: 'note', operator: 'isNotNull' }, 'any'), 1],
    [is('n', null, 'ne'), 2],
    [is('n', [null], 'notIn'), 2],
    [is('n', ['', 1], 'notIn'), 1],
    [is('n', ''), 1],
    [is('n', ['', 1], 'between'), 1],
    [is('title', '', 'ne'), 3],
    [is('title', ' ', 'contains'), 1],
    [is('title', '%', 'contains'), 0],
    [is('title', '', 'notContains'), 1],
    [is('replies.id', [], 'in'), 0],
    [[blankTitle, is('id', 2)], 1],
  ]
  for (const [filter, deleted] of chosen)
    t.same(
      (await post('/write/notes/delete', { filter, dryRun: true })).body,
      { deleted },
      JSON.stringify(filter),
    )
})

t.test('false beside an operator that takes no value is refused, whatever the field', async (t) => {
  for (const field of ['n', 'town', 'town.name', 'replies', 'replies.note', 'doc.a'])
    for (const operator of field === 'replies' ? ['isEmpty', 'isNotEmpty'] : ['isNull', 'isNotNull']) {
      for (const value of [false, ' FALSE', 'f', 'no', 'off', 0])
        refused(
          t,
          await post('/write/notes/delete', { filter: is(field, value, operator) }),
          'invalid_value',
          '/filter/value',
        )
      refused(t, await get(`/query/notes?filter=${field},${operator},false`), 'invalid_value')
    }
  for (const value of [true, null, '', 'left over', []])
    t.equal(ok(await post('/query/notes/count', { filter: is('town', value, 'isNull') })).total, 1)
})
