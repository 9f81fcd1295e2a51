import t from 'tap'
import { ok, refused, writable } from './support.js'

const { get, post, patch, table } = await writable(
  t,
  `create type box_of as (label text, extras jsonb);
   create table owners (id int primary key, settings jsonb);
   create table docs (id int primary key, title text, body jsonb, plain json, box box_of, owner_id int references owners);
   insert into owners values (1, '{"a": 1}');
   insert into docs values (1, 'a', null, null, ('x', '{"a": 1}'), 1)`,
)
const asMerge = { 'content-type': 'application/merge-patch+json; charset=utf-8' }
const merge = (body, headers = {}) => patch('/rows/docs/1', body, { ...asMerge, ...headers })

t.test('an object is merged into a JSON column, and any other value replaces it', async (t) => {
  const cases = [
    [
      { a: 1, b: 2 },
      { b: null, c: 3 },
      { a: 1, c: 3 },
    ],
    [{ a: { b: 1, c: { d: 1, e: 2 } } }, { a: { c: { d: null } } }, { a: { b: 1, c: { e: 2 } } }],
    [{ a: [1, 2], kept: null }, { a: [{ b: null }] }, { a: [{ b: null }], kept: null }],
    [{ a: 'text' }, { a: { b: { c: null } } }, { a: { b: {} } }],
    [{ a: { b: 1 } }, { a: 2 }, { a: 2 }],
    [{ a: 1 }, {}, { a: 1 }],
    [{ a: 1 }, { a: null }, {}],
    [[1], { a: 1, b: null }, { a: 1 }],
    [null, { a: 1 }, { a: 1 }],
    [{ a: 1 }, [2], [2]],
    [{ a: 1 }, '{"b": 1}', '{"b": 1}'],
    [{ a: 1 }, null, null],
  ]
  for (const [stored, sent, merged] of cases) {
    ok(await patch('/rows/docs/1', { body: stored, plain: stored }))
    const { data } = ok(await merge({ body: sent, plain: sent }))
    t.strictSame([data.body, data.plain, data.title], [merged, merged, 'a'], JSON.stringify(sent))
  }
  t.same(ok(await merge({ box: { extras: { b: 2 } } })).data.box, { label: 'x', extras: { a: 1, b: 2 } })
})

t.test('a merge loses no digit, and no key of another writer', async (t) => {
  ok(await patch('/rows/docs/1', '{"body": {"big": 12345678901234567890.10}}'))
  const { etag } = (await get('/rows/docs/1')).headers
  const keys = ['a', 'b', 'c', 'd']
  for (const answer of await Promise.all(keys.map((key) => merge({ body: { [key]: 1 } })))) ok(answer)
  refused(t, await merge({ body: { e: 1 } }, { 'if-match': etag }), 'precondition_failed')
  t.same(await table('select body::text from docs'), [
    ['{"a": 1, "b": 1, "c": 1, "d": 1, "big": 12345678901234567890.10}'],
  ])
})

t.test('what cannot be merged is refused', async (t) => {
  refused(t, await merge({ owner: { id: 1, settings: { b: 2 } } }), 'invalid_request', '/owner/settings')
  const nested = (depth) => `{"body":${'{"a":'.repeat(depth)}1${'}'.repeat(depth + 1)}`
  ok(await merge(nested(32)))
  refused(t, await merge(nested(33)), 'limit_exceeded')
  refused(t, await patch('/rows/docs/9', { body: {} }, asMerge), 'not_found')
  refused(t, await post('/rows/docs', { id: 2 }, asMerge), 'unsupported_media_type')
})
