import t from 'tap'
import { underEachStrategy } from '../property/world/check.js'
import { assertWalks } from '../property/world/walk.js'
import { connect, is, serve } from './support.js'

// Each key is in `docs` once and in `old_docs` three times, and the ranks tie too. Only `label` differs.
const { database, ...owner } = await serve(
  t,
  `create table folders (id int primary key);
   create table docs (id numeric primary key, folder_id int references folders, rank int, label text, secret text);
   create table old_docs () inherits (docs);
   create table notes (id int primary key, doc_id numeric references docs);
   create index on docs (rank);
   create index on notes (doc_id);
   insert into folders values (1);
   insert into old_docs select round(i, copy), 1, nullif(i % 3, 0), 'old ' || i || '/' || copy
     from generate_series(1, 3) copy, generate_series(1, 4) i;
   insert into docs select i, 1, nullif(i % 3, 0), 'new ' || i from generate_series(1, 4) i;
   insert into notes values (1, 1), (2, 1), (3, 2);

   create table logs (id int primary key, label text);
   create table old_logs () inherits (logs);
   insert into logs select i, 'new' from generate_series(1, 1500) i;
   insert into old_logs select i, 'old' from generate_series(1, 1500) i;

   create table tasks (id int primary key, done boolean);
   create table old_tasks () inherits (tasks);
   insert into old_tasks values (1), (2), (3);

   create role docs_column_reader login password 'reader';
   grant select (id, folder_id, rank, label) on docs to docs_column_reader;
   grant select on folders, notes to docs_column_reader;
   analyze;`,
)
const readerUrl = Object.assign(new URL(database.url), {
  username: 'docs_column_reader',
  password: 'reader',
}).href
const callers = {
  'the owner': owner,
  'a role with column privileges': await connect(t, readerUrl),
  'such a databaseRole': await connect(t, database.url, { databaseRole: 'docs_column_reader' }),
}
const labels = (rows) => rows.map(({ label }) => label)

for (const [caller, { read, rows }] of Object.entries(callers)) {
  t.test(`pages skip and repeat no row for ${caller}`, async (t) => {
    for (const sort of [[], ['-id'], ['rank'], ['-rank', 'id'], ['folder.id'], ['-count(notes)']]) {
      const request = { sort, select: 'label' }
      const whole = await rows('docs', request)
      t.equal(new Set(labels(whole)).size, 16, `by ${sort}`)
      for (const limit of [1, 3, 4])
        await assertWalks((cursor) => read('docs', { ...request, limit, ...cursor }), whole)
      for (let offset = 2; offset < 16; offset += 3) {
        const { data, page } = await read('docs', { ...request, offset, limit: 2 })
        const earlier = await rows('docs', { ...request, before: page.previous })
        t.strictSame([...earlier, ...data], whole.slice(0, offset + 2))
      }
    }
  })

  t.test(`included rows have one order for ${caller}`, async (t) => {
    const included = async (window) =>
      labels((await rows('folders', { include: { field: 'docs', select: 'label', ...window } }))[0].docs)
    const whole = await included({})
    for (let offset = 0; offset < 16; offset++)
      t.strictSame(await included({ offset, limit: 1 }), [whole[offset]])
  })
}

t.test('a position is that of the included row', async (t) => {
  const select = Array.from({ length: 16 }, (_, at) => `docs.${at}.label`)
  const [folder] = await owner.rows('folders', { select: [...select, 'docs.label'] })
  t.strictSame(
    select.map((path) => folder[path]),
    labels(folder.docs),
  )
})

t.test('rows that are alike in every column are all walked', async (t) => {
  await database.query('insert into old_tasks values (9), (9), (9)')
  const request = { filter: is('id', 'eq', 9), select: 'id', limit: 1 }
  await t.resolves(
    underEachStrategy(() =>
      assertWalks((cursor) => owner.read('tasks', { ...request, ...cursor }), Array(3).fill({ id: 9 })),
    ),
  )
})

t.test('a deep offset gives each row its own columns', async (t) => {
  t.strictSame(labels(await owner.rows('logs', { offset: 2500, limit: 4 })), ['new', 'old', 'new', 'old'])
})

t.test('a row with a key of its own does not come again after an update', async (t) => {
  const { next } = (await owner.read('tasks', { limit: 1 })).page
  await database.query('update tasks set done = true where id = 1')
  t.strictSame(await owner.ids('tasks', { after: next, limit: 2 }), [2, 3])
})

t.test('a sort by a parent with a repeated key repeats no row', async (t) => {
  t.strictSame(await owner.ids('notes', { sort: 'doc.rank' }), [1, 2, 3])
})

t.test('an "or" over a relation finds rows, and not keys', async (t) => {
  const filter = { or: [is('notes.id', 'eq', 3), is('rank', 'eq', 7)] }
  await database.query(`insert into old_docs values (1, 1, 7, 'odd')`)
  t.teardown(() => database.query('delete from old_docs where rank = 7'))
  t.equal((await owner.read('docs/count', { filter })).total, 5)
  await underEachStrategy(async () => {
    const { data, page } = await owner.read('docs', { filter })
    t.strictSame([data.length, page.total], [5, 5])
  })
})

t.test('an aggregate takes each row that it reaches once', async (t) => {
  const select = ['count(docs.notes)', 'count(docs.folder.docs)']
  t.strictSame(Object.values((await owner.rows('folders', { select }))[0]), [3, 16])
})

t.test('the advised index holds no system column', async (t) => {
  const { advice } = await owner.read('logs/explain', { sort: 'label' })
  t.strictSame(
    advice.map(({ sql }) => sql),
    ['create index on "public"."logs" ("label", "id");'],
  )
})
