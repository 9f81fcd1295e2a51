import t from 'tap'
import { is, serve } from './support.js'

const { matches, refuses, rows } = await serve(
  t,
  `create extension citext;
   create collation loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
   create table words (id int primary key, word text, bytes text collate "C", blind citext, loose text collate loose, doc jsonb);
   insert into words select id, word, word, word, word, jsonb_build_object('k', word)
     from (values (1, 'Émile'), (2, 'emil "2"?'), (3, null), (4, 'a\\b')) v (id, word);
   create table nothing (id int primary key, word text)`,
)

t.test('regex respects case unless told otherwise, and null fails it', async (t) => {
  for (const field of ['word', 'bytes', 'doc.k']) {
    await matches(t, 'words', is(field, 'regex', '^[Éa]'), [1, 4])
    await matches(t, 'words', is(field, 'regex', '^é'), [])
    await matches(t, 'words', is(field, 'regex', '^é', { caseSensitive: false }), [1])
    await matches(
      t,
      'words',
      is(field, 'regex', '^émil', { caseSensitive: false, accentSensitive: false }),
      [1, 2],
    )
    await matches(t, 'words', is(field, 'notRegex', '"\\d"\\?$|\\\\'), [1, 3])
  }
  for (const field of ['blind', 'loose']) {
    await matches(t, 'words', is(field, 'regex', 'MIL'), [1, 2])
    await matches(t, 'words', is(field, 'regex', 'MIL', { caseSensitive: true }), [])
  }
  await matches(t, 'words', is('id', 'regex', '[24]'), [2, 4])
})

t.test('a bad pattern is refused whatever the rows', async (t) => {
  for (const value of ['(', '[a', 'a{2,1}', '\\', '(?z)a', '[[:nope:]]']) {
    const filter = { or: [is('id', 'gt', 0), is('word', 'regex', value)] }
    // From its sixth use, a statement may run under a generic plan.
    for (const table of ['words', ...Array(8).fill('nothing')])
      await refuses(t, `${table}/count`, { filter }, { code: 'invalid_value' })
  }
})

t.test('upper knows all letters, under any collation', async (t) => {
  const select = ['word', 'bytes', 'blind', 'loose', 'doc.k'].map((field) => `upper(${field})`)
  t.strictSame(Object.values((await rows('words', { select }))[0]), Array(5).fill('ÉMILE'))
  await refuses(t, 'words', { select: 'upper(id)' }, { code: 'invalid_operator' })
})
