import t from 'tap'
import { edgeSql } from '../support/postgres.js'
import { connect, is, serve } from './support.js'

const { api, database, rows, read, refuses } = await serve(
  t,
  `${edgeSql};
   create type price as (net_amount numeric, ids bigint[]);
   create table offers (id int primary key, prices price[], raw json);
   insert into offers values (1, array[(0.12345678901234567, '{1,9007199254740993,null}')::price, null], '{"a": 1.10,  "a": 2}');`,
)
const person = async (id, request) => (await rows('people', { filter: is('id', 'eq', id), ...request }))[0]

t.test('selected paths and includes merge', async (t) => {
  t.strictSame(
    await person(1, {
      select: 'pets.name,pets.visits.cost',
      include: { field: 'pets', sort: '-id', limit: 1 },
    }),
    {
      pets: [{ name: 'Tom', visits: [{ cost: 20 }] }],
    },
  )
  t.strictSame(await person(2, { select: 'city,clubs.*,name.surname,name' }), {
    city: { id: 2, name: 'Zürich' },
    clubs: [{ id: 2, name: 'Choir' }],
    name: { given_names: 'Mia', surname: 'Berg' },
  })
  t.strictSame(
    await person(1, { select: 'prefs.theme,prefs.sizes.1,prefs.none.deeper,tags.1,Pets.9.Name' }),
    {
      prefs: { theme: 'dark', sizes: { 1: 2 }, none: null },
      'tags.1': 'b',
      'Pets.9.Name': null,
    },
  )
})

t.test('one relation can be included twice under other keys', async (t) => {
  const kind = (as) => ({ field: 'pets', as, filter: is('type_of_animal', 'eq', as), select: 'name' })
  t.strictSame(
    await person(1, {
      select: 'id',
      include: [kind('dog'), kind('cat'), { field: 'city', filter: is('id', 'eq', 9) }],
    }),
    {
      id: 1,
      dog: [{ name: 'Scruffy' }],
      cat: [{ name: 'Tom' }],
      city: null,
    },
  )
})

t.test("a request's own keys are values, however odd", async (t) => {
  const as = `"'\\?$1\0${'long'.repeat(40)}`
  const request = { select: [{ field: 'id', as }, 'prefs."why?"'], limit: 1 }
  t.strictSame(await rows('people', request), [{ [as]: 1, prefs: { 'why?': null } }])
  t.notMatch((await read('people/explain', request)).sql, /long|why/)
})

t.test('what cannot be answered is refused', async (t) => {
  for (const [request, pointer] of [
    [{ select: ['id', { field: 'age', as: 'id' }] }, '/select/1'],
    [{ include: [{ field: 'pets', as: 'age' }] }, '/include/0/field'],
    [{ select: [{ field: 'pets.name', as: 'names' }] }, '/select/0/field'],
    [{ select: ['all(pets.name)'] }, '/select/0'],
    [{ select: [{ field: 'age', where: [] }] }, '/select/0/where'],
    [{ include: ['pets', { field: 'pets', limit: 1 }] }, '/include/1'],
    [{ select: ['sum(age)'] }, '/select/0'],
    [{ include: [{ field: 'pets', sort: ['visits.cost'] }] }, '/include/0/sort/0'],
  ]) {
    await refuses(t, 'people', request, { code: 'invalid_request', pointer })
  }
  await refuses(t, 'people', { sort: 'pets.name' }, { hint: /min\(pets\.name\).*pets\.0\.name/ })
})

t.test('groups and aggregates along one relation speak of the same related rows', async (t) => {
  const select = 'count(),sum(pets.weight),sum(pets.visits.cost),count(clubs)'
  const { data, totals } = await read('people/aggregate', {
    groupBy: 'pets.type_of_animal',
    select,
    totals: true,
  })
  t.strictSame([...data, totals].map(Object.values), [
    ['cat', 2, 7, 20, 3],
    ['dog', 3, 42, 320, 4],
    ['fish', 1, 0.1, 0, 0],
    [5, 49.1, 340, 4],
  ])
  const filter = is('id', 'eq', 1)
  t.strictSame(
    (
      await rows('people/aggregate', { filter, groupBy: 'pets.name,pets.visits.cost', select: 'count(pets)' })
    ).map(Object.values),
    [
      ['Scruffy', 50, 1],
      ['Scruffy', 70, 1],
      ['Tom', 20, 1],
    ],
  )
})

t.test('big numbers are kept inside arrays and composites, and JSON passes as stored', async (t) => {
  const { body, text } = await api.get('/rows/offers/1')
  t.strictSame(body.data.prices, [
    { net_amount: '0.12345678901234567', ids: [1, '9007199254740993', null] },
    null,
  ])
  t.match(text, '"raw":{"a": 1.10,  "a": 2}')

  const strings = await connect(t, database.url, { bigNumbers: 'string', naming: 'camelCase' })
  t.strictSame((await strings.rows('offers'))[0].prices[0], {
    netAmount: '0.12345678901234567',
    ids: ['1', '9007199254740993', null],
  })
  t.strictSame(
    await strings.rows('people', { select: 'count(pets),avg(pets.weight),sum(pets.weight)', limit: 1 }),
    [{ 'count(pets)': 2, 'avg(pets.weight)': 8, 'sum(pets.weight)': '16' }],
  )
})

t.test('an ETag follows the row, and promises nothing about related rows', async (t) => {
  const { etag } = (await api.get('/rows/people/5')).headers
  const status = async (query) => (await api.get(`/rows/people/5${query}`, { 'if-none-match': etag })).status
  t.strictSame(
    [await status('?select=age'), await status('?select=count(pets)'), await status('?include=city')],
    [304, 200, 200],
  )
  await database.query('update people set nick = null where id = 5')
  t.equal(await status('?select=age'), 200)
})
