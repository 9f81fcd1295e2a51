import t from 'tap'
import { serve } from '../read/support.js'

const { api } = await serve(
  t,
  `create table clients (client_id int primary key, company_name text, contact_name text, country text, secret_code text);
   create table carriers (carrier_id int primary key, company_name text);
   create table vaults (id int primary key, combination text);
   create table parcels (parcel_id int primary key, client_id int references clients, sent_via int references carriers,
     vault_id int references vaults, to_country text, weight int, sent_date date, format text, private_note text);
   create table wide (${Array.from({ length: 200 }, (_, n) => `column_${n} int`).join()}, zebra_stripes int)`,
  {
    writes: true,
    resources: {
      clients: { hiddenFields: ['secret_code'] },
      parcels: { hiddenFields: ['private_note', 'vault_id'] },
      vaults: { hidden: true },
    },
  },
)

const hintFor = async (path: string, body?: unknown) =>
  (await (body ? api.post(path, body) : api.get(path))).body.hint

t.test('an unknown name leads to the field or relation', async (t) => {
  for (const [field, hint] of Object.entries({
    wieght: '"weight"',
    id: '"parcel_id"',
    date: '"sent_date"',
    country: '"to_country" or "client.country"',
    company_name: '"client.company_name" or "sent_via_carriers.company_name"',
    client_name: '"client.company_name", "client.contact_name" or "client"',
    'clints.country': '"client"',
    'cariers.company_name': '"sent_via_carriers"',
    'customer.country': '"client"',
    'sent date': '"sent_date"',
    'average(weight)': '"avg"',
  }))
    t.equal(await hintFor('/query/parcels', { select: [field] }), `Did you mean ${hint}?`, field)
  t.match(await hintFor('/query/parcels?select=parcels.weight'), 'leave out "parcels."')
  t.equal(await hintFor('/query/wide?select=stripes'), 'Did you mean "zebra_stripes"?')
  t.match(await hintFor('/query/wide?select=zebu_stamps'), /^The nearest of 201 names are: zebra_stripes,/)
})

t.test('a field that is used as a key shows a filter that runs', async (t) => {
  for (const [query, filter] of Object.entries({
    'to_country=A%26B': 'to_country,eq,A%26B',
    'country=Peru': 'to_country,eq,Peru',
    'client.country=Peru': 'client.country,eq,Peru',
    'weight>5': 'weight,gt,5',
    'weight<=5': 'weight,lte,5',
    'weight!=5': 'weight,ne,5',
    'weight[gte]=5': 'weight,gte,5',
    weight__lt: 'weight,lt,...',
    'weight=gt.5': 'weight,gt,5',
  })) {
    t.equal(await hintFor(`/query/parcels?${query}`), `To choose rows, write filter=${filter}`)
    if (!filter.endsWith('...')) t.equal((await api.get(`/query/parcels?filter=${filter}`)).status, 200)
  }
  t.match(
    await hintFor('/query/parcels', { weight: [1, 2] }),
    '"filter": {"field":"weight","operator":"in","value":[1,2]}',
  )
  t.match(
    await hintFor('/query/parcels', { Filter: { weight: { $gt: 1 } } }),
    '{"field":"weight","operator":"gt","value":1}',
  )
  t.match(await hintFor('/query/parcels?format=csv'), /filter=format,eq,csv .*\/query\/parcels\/export/)
})

t.test('a wrong key, path or form gets the right one', async (t) => {
  for (const [path, hint] of Object.entries({
    '/query/clients?groupBy=country': '/query/clients/aggregate',
    '/query/clients?format=csv': '/query/clients/export',
    '/query/clients?distinct=country': '/query/clients/distinct',
    '/query/clients/count?limit=1': '/query/clients.',
    '/query/clients?orderBy=country': '"sort"',
    '/query/clients?sort=country&order=desc': 'sort=-a',
    '/query/clients?$top=1': '"limit"',
    '/query/parcels?sort=weight:desc': '"weight desc"',
    '/query/parcels?select=weight+1': '%2B',
    '/query/parcels?select=client_id.country': '"client"',
    '/query/parcels?include=client_id': '"client"',
    '/query/parcels?filter=client,eq,Acme': 'client.company_name',
    '/query/parcels?filter=weight,greaterThan,1': '"gt"',
    '/query/clients?filter=country=Peru': "'Peru'",
    '/query/parcels?filter=sent_date,eq,lastMonth': 'within',
    '/query/clients/7': '/rows/clients/7 ',
    '/query/clients/7/parcels': '/rows/clients/7?include=parcels',
    '/rows/clients/7/parcels': '?include=parcels',
    '/query/clients/sum': '/query/clients/aggregate',
    '/query/clients/delete': 'POST /write/clients/delete',
    '/query/clients.csv': '/query/clients/export?format=csv',
    '/rows/clients': '/query/clients',
    '/clients': '/query/clients',
    '/api/clients/7': '/rows/clients/7',
    '/qeury/clients': '"/query/clients"',
    '/query/parcels?filter=weight,gt,1|weight,lt,5': 'repeat the key',
  }))
    t.match(await hintFor(path), hint, path)
  t.match(await hintFor('/write/parcels/update', { all: true, set: { weight: 'weight + 1' } }), '"compute"')
  t.match(await hintFor('/query', { queries: [{ resource: 'clients', groupBy: 'country' }] }), '"aggregate"')
  t.match(await hintFor('/write/clients', {}), 'POST /rows/clients')
  t.match(await hintFor('/query/clients', { pretty: true }), '?pretty=true')
})

t.test('no hint names what is hidden', async (t) => {
  const names = [
    'secret',
    'secret_cod',
    'client_secret',
    'private',
    'privatenot',
    'vaul',
    'combinatio',
    'x.combination',
    'zzz',
  ]
  for (const name of names) {
    for (const path of [`/query/parcels?select=${name}`, `/query/parcels?${name}=1`, `/query/${name}`])
      t.notMatch(await hintFor(path), /secret_code|private_note|vault|combination/, path)
  }
  t.equal((await hintFor('/vaults')).replaceAll('vaults', 'other'), await hintFor('/other'))
})
