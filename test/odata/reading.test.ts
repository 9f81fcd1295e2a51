import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { startApi } from '../support/api.js'
import { odataChecks, startOData } from './support.js'

const { api, ask, finds, gives, refuses, database } = await startOData(t, {
  resources: {
    people: { computed: { 'pet count': { field: 'count(pets)' } } },
    adults: {
      key: ['id'],
      relations: { animals: { resource: 'pets', on: { id: 'person_id' }, many: true } },
    },
  },
})
const ieee = { accept: 'application/json;odata.metadata=minimal;IEEE754Compatible=true' }

t.test('the service document lists what has a key, and $metadata describes it', async (t) => {
  const { body, headers } = await ask('')
  t.match([headers['odata-version'], body['@odata.context']], ['4.0', `${api.url}/odata/$metadata`])
  const names = body.value.map(({ name }) => name)
  t.strictSame(
    ['odd_table', '_a____b__', 'adults', 'log_lines', 'by_array'].map((name) => names.includes(name)),
    [true, true, true, false, false],
  )
  t.strictSame((await api.get('/odata')).body, body)
  const metadata = await ask('$metadata?sap-language=EN')
  t.match(metadata.headers['content-type'], /^application\/xml/)
  for (const line of [
    '<Property Name="_1st" Type="Edm.Decimal" Nullable="false" Scale="variable"/>',
    '<Property Name="amount" Type="Edm.Decimal" Precision="8" Scale="2"/>',
    '<Property Name="boxes" Type="Collection(pgwhere.Container_2)" Nullable="true"/>',
    '<Property Name="pet_count" Type="Edm.Int64"/>',
    '<NavigationProperty Name="pets" Type="Collection(pgwhere.pets)"/>',
    '<NavigationPropertyBinding Path="manager" Target="people"/>',
  ])
    t.ok(metadata.text.includes(line), line)
})

t.test(
  'with stored functions, every name in $metadata is an identifier, and every reference leads somewhere',
  async (t) => {
    await database.query(`
    create function "shout it"(p people) returns text language sql stable as 'select upper(p.nick)';
    create function peers(p people) returns setof people language sql stable as 'select * from people where age = p.age and id <> p.id';
    create function elders(p people) returns setof people language sql stable as 'select * from people where age > p.age';
    create function aged(years int) returns setof people language sql stable as 'select * from people where age = years'`)
    const served = odataChecks(await startApi(t, database.url, { functions: true }))
    const { text } = await served.ask('$metadata')
    const valuesOf = (pattern: string, xml = text) =>
      [...xml.matchAll(new RegExp(`${pattern}="([^"]*)"`, 'g'))].map(([, value]) => value)
    const [types, sets] = [valuesOf('Type Name'), valuesOf('EntitySet Name')]
    const unknown = [
      ...valuesOf(' Name').filter((name) => !/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)),
      ...valuesOf('Type').filter(
        (type) => !type.includes('Edm.') && !types.includes(/pgwhere\.([^)]*)/.exec(type)![1]),
      ),
      ...valuesOf('Target').filter((set) => !sets.includes(set)),
    ]
    t.strictSame([unknown, sets.includes('people'), sets.includes('aged')], [[], true, false])
    const scopes = [types, ...text.split(/<\w+Type /).map((type) => valuesOf('Property Name', type))]
    t.strictSame(
      scopes.filter((names) => new Set(names).size < names.length),
      [],
    )
    await served.gives(t, 'people(1)?$select=shout_it&$expand=peers($select=id)', {
      id: 1,
      shout_it: 'JO',
      peers: [{ id: 4 }],
    })
    await served.finds(t, 'people(1)/elders', [2])
  },
)

t.test('odd names', async (t) => {
  const row = { _1st: 1.5, a_b_2: 'space', a_b: 'own', a_b_3: 'dash', null: 'n', not: 1, nullable: 2 }
  await gives(t, "_a____b__?$filter=not eq 1 and nullable eq 2 and $it/null eq 'n' and a_b_3 eq 'dash'", [
    row,
  ])
  await gives(t, '_a____b__(1.5)', row)
  await gives(t, "odd_table?$filter=名前 eq 'u'&$select=quo_te,a_b&$orderby=x_as_y", [
    { select: 1, a_b: 'p', quo_te: 's' },
  ])
  t.match((await ask('odd_table(1)')).text, '"__proto__":"t"')
})

t.test('values have the types that $metadata gives', async (t) => {
  const { text } = await ask('kinds(1)?timeZone=Europe/Oslo')
  t.match(text, '"big":9007199254740993,"amount":1.50,"ratio":"-INF"')
  t.hasStrict(JSON.parse(text), {
    wall: '2024-07-01T12:00:00.5+02:00',
    span: 'P1DT2H',
    doc: '{"a": 1.10, "a": "]\\"\\\\"}',
    bytes: '\\x01ff',
    grid: [1, 2, 3, null],
    boxes: [{ at: '2024-01-01T00:00:00+01:00' }],
  })
  const quoted = await ask('kinds?$count=true&$top=1', ieee)
  t.match(quoted.headers['content-type'], 'IEEE754Compatible=true')
  t.hasStrict(quoted.body, {
    '@odata.count': '3',
    value: [
      {
        id: 1,
        big: '9007199254740993',
        amount: '1.50',
        wall: '2024-07-01T12:00:00.5Z',
        boxes: [{ a_b: '9007199254740993' }],
      },
    ],
  })
  await gives(t, 'kinds?$select=doc,boxes&$skip=1', [
    { id: 2, doc: 'text', boxes: [] },
    { id: 3, doc: null, boxes: [] },
  ])
  t.match((await ask('numbers(9007199254740993)')).text, '"amount":12345678901234567890.123456789')
  t.equal(
    (await ask('cities(1)?$format=application/json;odata.metadata=none')).text,
    '{"id":1,"name":"Oslo"}',
  )
  t.match((await ask('cities(1)?pretty=true&_=1')).text, '\n  "id": 1,')
})

t.test('nulls sort first', async (t) => {
  await finds(t, 'people?$orderby=age,id desc', [3, 5, 4, 1, 2])
  await finds(t, 'people?$orderby=age desc,id', [2, 1, 4, 5, 3])
  await finds(t, 'people?$orderby=city/name,pets/$count desc,id', [3, 1, 4, 2, 5])
  await finds(t, "people?$orderby=contains(nick,'i'),-id", [3, 5, 1, 4, 2])
  await finds(t, 'people?%24OrderBy=1,id desc&top=1', [5])
})

t.test('$select, $compute and $expand', async (t) => {
  await gives(t, 'people(1)?$select=name/surname,pet_count,city', {
    id: 1,
    name: { surname: 'Abel' },
    pet_count: 2,
  })
  await gives(
    t,
    "people?$compute=age div 4 as q,age gt 35 as old,null as no,'x' as x&$filter=q gt 4&$orderby=q desc&$select=q,old,no,x&$top=1",
    [{ id: 2, q: 10, old: true, no: null, x: 'x' }],
  )
  await gives(t, 'people(1)?$select=day&$compute=date(seen_at) as day', {
    id: 1,
    'day@odata.type': '#Date',
    day: '2024-03-10',
  })
  await gives(
    t,
    'people(1)?$select=id&$expand=manager,clubs/$count,pets($select=name;$filter=weight lt $it/age;$count=true;$orderby=name desc;$top=1;$expand=visits($select=cost))',
    {
      id: 1,
      manager: null,
      'clubs@odata.count': 2,
      'pets@odata.count': 2,
      pets: [{ id: 2, name: 'Tom', visits: [{ id: 3, cost: 20 }] }],
    },
  )
  await gives(t, 'people(2)?$select=id&$expand=pets($search=rex;$compute=weight mul 2 as w;$select=w)', {
    id: 2,
    pets: [{ id: 4, w: 60 }],
  })
  t.match((await ask('kinds(1)?$compute=big div 1 as q&$select=q')).text, '"q":9007199254740993}')
  await gives(t, 'people(1)?$compute=true as t,1.50 as d,2020-01-02 as day&$select=t,d,day', {
    id: 1,
    t: true,
    d: 1.5,
    'day@odata.type': '#Date',
    day: '2020-01-02',
  })
  await gives(t, 'people(1)?$select=id&$expand=pets($select=id;$orderby=weight mul $it/age)', {
    id: 1,
    pets: [{ id: 2 }, { id: 1 }],
  })
  t.match((await ask('visits(1)?$expand=*')).body, { pet: { name: 'Scruffy' } })
  t.equal(
    (await ask('people?$select=nick&$expand=city($select=name)')).body['@odata.context'],
    `${api.url}/odata/$metadata#people(id,nick,city(id,name))`,
  )
})

t.test('keys, navigation and properties', async (t) => {
  await gives(t, "shelves(number=2,room='A')", { room: 'A', number: 2, label: 'maps' })
  for (const token of ['a/b?c', "O'Neil, (Jr)", ''])
    t.equal((await ask(`tokens('${encodeURIComponent(token.replace("'", "''"))}')`)).body.token, token)
  await finds(t, 'people(id=2)/pets?$orderby=id desc', [4, 3])
  await finds(t, 'people(1)/clubs', [1, 2])
  await finds(t, 'people(4)/manager/manager/pets(1)/visits', [1, 2])
  await finds(t, 'adults(2)/animals', [3, 4])
  await finds(t, "shelves(room='B',number=1)/books", [1])
  await finds(t, 'people(3)/pets', [])
  await gives(t, 'people(1)/city', { id: 1, name: 'Oslo' })
  await gives(t, 'people(1)/name/surname', 'Abel')
  await gives(t, 'people(1)/name', { given_names: 'John', surname: 'Abel' })
  t.equal((await ask('people(1)/city/name/$value')).text, 'Oslo')
  t.equal((await ask("people(1)/pets/$count?$filter=name eq 'Tom'")).text, '1')
  for (const path of ['people(1)/manager', 'people(3)/nick']) t.equal((await ask(path)).status, 204)
  for (const path of [
    'people(99)',
    'people(99)/pets',
    'people(1)/pets(3)',
    'people(1)/manager/pets',
    'people(1)/x',
    'log_lines',
  ])
    await refuses(t, path, 404)
  for (const path of [
    "shelves('A')",
    'people(1,2)',
    "people('1')",
    'people/1',
    'people(id=1,id=2)',
    'people(1)/city(1)',
    'people(%zz)',
  ])
    await refuses(t, path, 400)
})

t.test('no option is ignored', async (t) => {
  for (const query of [
    '?$top=1&$top=2',
    '?$top=-1',
    '?$count',
    '?age=30',
    '?$filtr=true',
    '(1)?$top=1',
    '/$count?$top=1',
    '?$select=city/name',
    '?$expand=nick',
    '?$expand=city($top=1)',
    '?$compute=1 as age',
    '?$skiptoken=x',
    '?$search=a;b',
    '?timeZone=Mars',
  ])
    await refuses(t, `people${query}`, 400)
  await refuses(t, 'people?group[0][field]=age', 400, /serverGrouping/)
  for (const query of [
    '?$expand=manager($levels=2)',
    '?$format=xml',
    '?$expand=pets/$ref',
    '/$ref',
    '/pgwhere.people',
    '?$deltatoken=1',
  ])
    await refuses(t, `people${query}`, 501)
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE'])
    t.match(await api.send(method, '/odata/people(1)', {}), {
      status: 405,
      headers: { allow: 'GET, HEAD' },
      body: { error: {} },
    })
  t.equal((await api.send('HEAD', '/odata/people')).status, 200)
})

t.test('$apply', async (t) => {
  const byType = 'groupby((type_of_animal),aggregate(weight with sum as total,$count as n))'
  await gives(t, `pets?$apply=filter(weight gt 1)/${byType}/filter(n gt 2)`, [
    { type_of_animal: 'cat', total: 12, n: 3 },
  ])
  await gives(t, `pets?$apply=${byType}&$filter=type_of_animal ne 'cat'&$orderby=total desc&$select=total`, [
    { total: 42 },
    { total: 0.1 },
  ])
  await gives(
    t,
    `pets?$apply=${byType}/compute(total divby n as each)/orderby(each desc)/top(1)&$select=each`,
    [{ each: 14 }],
  )
  await gives(t, 'people?$apply=groupby((city/name,city/id))&$orderby=city/name&$top=2', [
    { city: { name: null, id: null } },
    { city: { name: 'Oslo', id: 1 } },
  ])
  await gives(
    t,
    'pets?$apply=filter(weight eq null)/aggregate(weight with sum as s,weight with average as a,name with countdistinct as d)',
    [{ s: null, a: null, d: 1 }],
  )
  await gives(
    t,
    'people?$apply=aggregate(pets/visits/cost with sum as s,pets/$count as n,age mul 2 with max as m,city/name with min as c)',
    [{ s: 340, n: 6, m: 82, c: 'Oslo' }],
  )
  await gives(t, 'people?$apply=search(i)/compute(year(born_on) as y)/groupby((y))', [
    { y: 1983 },
    { y: 1994 },
  ])
  await gives(t, 'people?$apply=groupby((age))/compute(age add 1 as next)/filter(next gt 40)', [
    { age: 41, next: 42 },
  ])
  await gives(
    t,
    "people?$apply=groupby((mood),aggregate(pets/$count with sum as n))/filter(contains(mood,'pp'))",
    [{ mood: 'Happy', n: 3 }],
  )
  await finds(t, 'people?$apply=orderby(id desc)/skip(1)/top(3)&$skip=1&$top=5', [3, 2])
  t.equal((await ask('people/$count?$apply=groupby((age))/skip(1)')).text, '3')
  await gives(
    t,
    `pets?$apply=concat(aggregate(weight with max as total),${byType}/orderby(total)/concat(aggregate($count as UI5__count),skip(2)/top(5)))`,
    [{ total: 30 }, { UI5__count: 3 }, { type_of_animal: 'dog', total: 42, n: 3 }],
  )
  for (const apply of [
    'top(2)/filter(id gt 1)',
    'topcount(2,age)',
    'groupby((age))/groupby((age))',
    'aggregate(city/id with sum as s)',
    'concat(identity,identity)&$top=1',
  ])
    await refuses(t, `people?$apply=${apply}`, 501)
  for (const apply of [
    'aggregate(age)',
    'groupby((pets/name))',
    'groupby((age))&$filter=id eq 1',
    'aggregate(nick with sum as s)',
  ])
    await refuses(t, `people?$apply=${apply}`, 400)
})

t.test('next links lead through every row once', async (t) => {
  const small = odataChecks(await startApi(t, database.url, { limits: { pageSize: 2 } }))
  async function walk(path: string, key: string, headers?) {
    const pages: unknown[][] = []
    const counts = new Set()
    for (let link = `${small.api.url}/odata/${path}`; link;) {
      const body = (await (await fetch(link, { headers })).json()) as never as Record<string, never>
      pages.push((body.value as []).map((row) => row[key]))
      counts.add(body['@odata.count'])
      link = body['@odata.nextLink']
    }
    return [pages, ...counts]
  }
  t.strictSame(await walk('people?$orderby=age div 4,id&$count=true', 'id'), [[[3, 5], [1, 4], [2]], 5])
  t.strictSame(await walk("people?$skip=1&$filter=nick ne '%26%2B'", 'id'), [
    [
      [2, 3],
      [4, 5],
    ],
    undefined,
  ])
  t.strictSame(await walk('people(1)/pets', 'id', { prefer: 'odata.maxpagesize=1' }), [[[1], [2]], undefined])
  t.strictSame(await walk('people?$apply=groupby((age))&$count=true', 'age'), [
    [
      [19, 30],
      [41, null],
    ],
    4,
  ])
  t.match((await small.ask('people')).body['@odata.nextLink'], /\?\$skiptoken=/)
  t.notOk((await small.ask('people?$top=2')).body['@odata.nextLink'])
  await small.refuses(t, 'people?$top=3', 400, /limit of 2/)
  await small.refuses(t, 'people?$apply=concat(identity,top(1))', 400, /limit of 2/)
})

t.test('a plugin serves it under its prefix, and without one only if told to', async (t) => {
  const cases = [
    [{ prefix: '/api' }, 200],
    [{}, 404],
    [{ odata: true }, 200],
    [{ prefix: '/api', odata: false }, 404],
  ] as const
  for (const [options, status] of cases) {
    const host = Fastify()
    await host.register(pgwherePlugin, { databaseUrl: database.url, ...options })
    const root = `${'prefix' in options ? options.prefix : ''}/odata/`
    const answer = await host.inject(`${root}cities(1)`)
    await host.close()
    t.equal(answer.statusCode, status)
    if (status === 200)
      t.equal(answer.json()['@odata.context'], `http://localhost:80${root}$metadata#cities/$entity`)
  }
})
