import t from 'tap'
import { edgeSql } from '../support/postgres.js'
import { is, serve } from './support.js'

const { api } = await serve(
  t,
  String.raw`${edgeSql};
   create table notes (id int primary key, "=head" text, amount numeric, raw json);
   insert into notes values (1, '-1+2', -5, E'{"a":\n1}'), (2, E'two\r\nlines', -12345678901234567890, '"@x"'), (3, '', null, null);
   create view failing as select i as id, 1 / (9000 - i) as share from generate_series(1, 9000) i;
   create table many as select generate_series(1, 9000) as id;`,
  { resources: { failing: { key: ['id'] } } },
)
const exported = async (resource, request) => (await api.post(`/query/${resource}/export`, request)).text

t.test('CSV quotes what needs it, and keeps formulas text and numbers numbers', async (t) => {
  t.equal(
    await exported('notes', {}),
    `id,'=head,amount,raw\r\n1,'-1+2,-5,"{""a"":\n1}"\r\n2,"two\r\nlines",-12345678901234567890,'@x\r\n3,"",,\r\n`,
  )
  t.equal(
    await exported('notes', { select: '=head', escapeFormulas: false, filter: is('id', 'eq', 1) }),
    '=head\r\n-1+2\r\n',
  )
  t.equal(
    await exported('notes', { select: 'amount', filter: is('id', 'eq', 3) }),
    'amount\r\n""\r\n',
    'no row is a blank line',
  )
  t.equal(await exported('notes', { select: 'id', filter: { or: [] } }), 'id\r\n')
})

t.test('CSV starts with a byte-order mark', async (t) => {
  const bytes = await (await fetch(`${api.url}/query/cities/export`)).arrayBuffer()
  t.strictSame([...new Uint8Array(bytes, 0, 3)], [0xef, 0xbb, 0xbf])
})

t.test('nested fields are dotted columns', async (t) => {
  const select = ['name', 'city.name', 'pets.name', 'prefs.theme', { field: 'count(pets)', as: 'n' }]
  t.strictSame(
    (await exported('people', { select, filter: is('id', 'in', [2, 3]), sort: '-city.name' })).split('\r\n'),
    [
      'name.given_names,name.surname,city.name,pets.name,prefs.theme,n',
      'John,Cruz,,[],,0',
      'Mia,Berg,Zürich,"[""Scruffy"",""Rex""]",light,2',
      '',
    ],
  )
})

t.test('NDJSON has one line for each row of the query', async (t) => {
  const lines = (await exported('notes', { format: 'ndjson' })).split('\n')
  t.equal(lines.pop(), '')
  t.strictSame(
    lines.map((line) => JSON.parse(line)),
    (await api.get('/query/notes')).body.data,
  )
})

t.test('an export has no page limit', async (t) => {
  t.equal((await exported('many', {})).split('\r\n').length, 9002)
})

t.test('a failure before the first row is a problem response', async (t) => {
  t.equal((await api.get('/query/failing/export?sort=share')).body.code, 'resource_failed')
})
