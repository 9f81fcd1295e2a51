import t from 'tap'
import { is, serve } from '../read/support.js'

const { api } = await serve(
  t,
  `create table notes (id int primary key, title text, span int4range, net cidr, doc json);
   insert into notes values (1, 'a|id,eq,1', '[1,9)', '10.0.0.0/8', '{"n": 9007199254740993.10, "s": "a\\" {[, :\\\\", "e": [ ], "o": {}}');
   create table kept as select id, title from notes`,
  { writes: true, resources: { kept: { policy: is('title', 'like', 'secret') } } },
)
const pointers = ({ body }) => body.warnings?.map(({ pointer }) => pointer).join()

t.test('a filter that finds nothing by a likely mistake is warned of', async (t) => {
  for (const [query, wanted] of [
    ['filter=title,like,a', '/filter/value'],
    ['filter=span,contains,5', '/filter/operator'],
    ['filter=net,contains,10.1.1.1', '/filter/operator'],
    ['filter=title,eq,b|id,eq,1', '/filter'],
    ['filter=title,eq,b or id > 1', '/filter'],
    ["filter=title,eq,b and title eq 'c'", '/filter'],
    ['filter=id,eq,1&filter=title,in,b,c,id,gt,1', '/filter/1'],
    ['filter=title,eq,a|id,eq,1'],
    ['filter=title,eq,"b|id,eq,1"'],
    ['filter=title,eq,Smith, Jr, and sons'],
    ['filter=title,in,a,b,c'],
    ['filter=title,like,b%25'],
    ['filter=title,notLike,b&filter=id,eq,2'],
    ['filter=span,contains,9'],
  ]) {
    for (const route of ['?', '?limit=0&', '/count?', '/exists?', '/distinct?field=id&'])
      t.equal(pointers(await api.get(`/query/notes${route}${query}`)), wanted, route + query)
  }
  t.equal(pointers(await api.get('/query/notes?filter=id,like,1&offset=5')), undefined, 'past the last page')
  t.equal(pointers(await api.get('/query/kept')), undefined, "a policy is not the caller's mistake")
})

t.test('a JSON key that looks like arithmetic is warned of, whatever is found', async (t) => {
  const warnings = async (field) => (await api.post('/query/notes', { select: [field] })).body.warnings
  t.match(await warnings('doc.n * 1.5'), [{ pointer: '/select/0', hint: 'write number(doc.n) * 1.5.' }])
  t.match(await warnings('doc.o.n/2'), [{ hint: 'write number(doc.o.n)/2.' }])
  for (const field of ['doc."n * 2"', 'doc.content-type', 'doc.c++', 'doc.text/html', 'number(doc.n) * 2'])
    t.equal(await warnings(field), undefined, field)
})

t.test('writes and batches warn too, with pointers as sent', async (t) => {
  const [Filter, resource] = [is('title', 'like', 'x'), 'notes']
  t.equal(pointers(await api.post('/write/notes/delete', { Filter })), '/Filter/value')
  const operations = [{ resource, action: 'update', Filter, set: { title: 'y' } }]
  t.equal(pointers(await api.post('/write', { operations })), '/operations/0/Filter/value')
  const queries = [
    { resource, filter: is('id', 'like', '1') },
    { resource, Filter },
  ]
  t.equal(pointers(await api.post('/query', { queries })), '/queries/1/Filter/value')
})

t.test('pretty indents any JSON, and changes no value', async (t) => {
  for (const path of [
    '/query/notes?select=id,title&',
    '/query/notes/count?',
    '/schema?',
    '/query/nope?',
    '/nope?',
    '/query/notes/tabulator?select=id&',
  ]) {
    const { body } = await api.get(path)
    t.equal((await api.get(`${path}pretty=true`)).text, `${JSON.stringify(body, null, 2)}\n`, path)
  }
  t.match(
    (await api.get('/rows/notes/1?pretty&select=doc')).text,
    '"n": 9007199254740993.10,\n      "s": "a\\" {[, :\\\\",\n      "e": [],\n      "o": {}\n',
  )
  t.equal(
    (await api.post('/rows/notes?pretty=true&select=id&dryRun=true', { id: 2 })).text,
    '{\n  "data": {\n    "id": 2\n  }\n}\n',
  )
  t.equal((await api.get('/query/notes/exists?pretty=false')).text, '{"exists":true}')
  for (const path of ['/query/notes/export?pretty=true', '/query/notes?pretty=very'])
    t.match((await api.get(path)).body, { code: 'invalid_request', pointer: '/pretty' })
})
