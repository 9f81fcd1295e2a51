import t from 'tap'
import { is, serve } from './support.js'

const { api, ids, matches, rows } = await serve(
  t,
  `create schema extensions;
   create extension citext schema extensions;
   create collation caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
   create table words (
     id int primary key, plain text, bytewise text collate "C", loose text collate caseless, mail extensions.citext,
     fixed char(8), list varchar(10)[], vector tsvector generated always as (to_tsvector('english', plain)) stored);
   insert into words select id, word, word, word, word, left(word, 8), array[left(word, 10), null]
   from (values (1, 'Ärø'), (2, 'aro'), (3, 'Running dogs'), (4, null), (5, E'\\t pad ')) given (id, word);`,
  { resources: { words: { textSearch: { vector: 'english' } } } },
)

t.test('case and accents follow the operator, the column and the flags', async (t) => {
  for (const field of ['plain', 'bytewise', 'loose', 'mail', 'fixed']) {
    const ignoresCase = field === 'loose' || field === 'mail'
    await matches(t, 'words', is(field, 'eq', 'ärø'), ignoresCase ? [1] : [])
    await matches(t, 'words', is(field, 'in', ['ARO']), ignoresCase ? [2] : [])
    await matches(t, 'words', is(field, 'like', 'A_O'), ignoresCase ? [2] : [])
    await matches(t, 'words', is(field, 'eq', 'ärø', { caseSensitive: true }), [])
    await matches(t, 'words', is(field, 'in', ['äRØ', 'x'], { caseSensitive: false }), [1])
    await matches(t, 'words', is(field, 'endsWith', 'RØ'), [1])
    await matches(t, 'words', is(field, 'startsWith', 'ä', { caseSensitive: true }), [])
    await matches(t, 'words', is(field, 'contains', 'ÀRO', { accentSensitive: false }), [1, 2])
    await matches(t, 'words', is(field, 'eq', 'Aro', { accentSensitive: false, caseSensitive: true }), [1])
    await matches(t, 'words', is(`lower(${field})`, 'eq', 'ärø'), [1])
    t.equal((await ids('words', { sort: field })).at(-1), 4)
  }
})

t.test('arrays hold items, null among them', async (t) => {
  await matches(t, 'words', is('list', 'has', 'aro'), [2])
  await matches(t, 'words', is('list', 'hasAll', ['ARO', null], { caseSensitive: false }), [2])
  await matches(t, 'words', is('list', 'hasAny', []), [])
  await matches(t, 'words', is('any(list)', 'startsWith', 'run'), [3])
  await matches(t, 'words', is('all(list)', 'isNull'), [4])
  await matches(t, 'words', is('list', 'in', [['aro', null]]), [2])
})

t.test('full-text search uses the configuration of the field', async (t) => {
  await matches(t, 'words', is('vector', 'matches', 'run dog'), [3])
  await matches(t, 'words', is('plain', 'matches', 'run dog'), [])
  await matches(t, 'words', is('plain', 'matches', '"running dogs" or aro'), [2, 3])
})

t.test('a foreign key between two collations can be followed', async (t) => {
  const { rows, matches } = await serve(
    t,
    `create table codes (id text collate "C" primary key);
     create table uses (id int primary key, code_id text collate "en-x-icu" references codes);
     create index on uses (code_id);
     insert into codes values ('a'), ('b');
     insert into uses values (1, 'b'), (2, null);
     analyze`,
  )
  t.strictSame(await rows('codes', { select: 'uses.id', sort: '-count(uses)' }), [
    { uses: [{ id: 1 }] },
    { uses: [] },
  ])
  await matches(t, 'uses', is('code.id', 'eq', 'b'), [1], { sort: 'code.id' })
})

t.test('a line of dashes is no internal error', async (t) => {
  t.ok(
    (await api.post('/query/words', { filter: is('plain', 'matches', `a ${'-'.repeat(60)} b`) })).status <
      500,
  )
})

t.test('a search needs every word, each in any field', async (t) => {
  t.strictSame(await ids('words', { search: ' DOGS  run ' }), [3])
  t.strictSame(await ids('words', { search: 'aro 2', searchFields: 'id,plain' }), [2])
  t.strictSame(await ids('words', { search: '%' }), [])
})

t.test('trim and length', async (t) => {
  t.strictSame(await rows('words', { select: 'trim(plain),length(plain),length(list)', offset: 4 }), [
    { 'trim(plain)': 'pad', 'length(plain)': 6, 'length(list)': 2 },
  ])
})
