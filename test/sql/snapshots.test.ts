// The SQL of typical requests, so that a change to it shows in review. To accept a change:
//   TAP_SNAPSHOT=1 npm test -- test/sql/snapshots.test.ts
import t from 'tap'
import { connect, is, serve } from '../read/support.js'
import { shopSql, statementsOf } from './support.js'

t.snapshotFile = new URL('snapshots.cjs', import.meta.url).pathname

const settings = { writes: true, schemaPollMs: 0 }
const { database, ...open } = await serve(t, shopSql, settings)
const policed = await connect(t, database.url, {
  ...settings,
  resources: {
    owners: { policy: is('town_id', 'eq', 2), computed: { loud: { sql: 'upper({name})', type: 'text' } } },
    pets: { policy: is('owner.town_id', 'eq', 2) },
  },
})

const cursor = async (sort) => (await open.read('owners', { sort, select: 'id' })).page.next
const query = (request) => ['POST', '/query/owners', { select: 'id', ...request }]
const where = (filter) => ['POST', '/query/owners/exists', { filter }]
const write = (path, request) => ['POST', `/write/${path}`, { ...request, dryRun: true }]

const requests = {
  'all columns': ['GET', '/query/owners'],
  'a row by its key': ['GET', '/rows/owners/1'],
  comparisons: where([
    is('score', 'gt', 3.5),
    is('name', 'eq', 'x'),
    is('born_on', 'between', ['2000-01-01', null]),
  ]),
  'and, or and not': where({
    or: [is('score', 'lt', 3), { not: [is('name', 'eq', 'x'), is('score', 'in', [1, 2])] }],
  }),
  'an empty or': where({ or: [] }),
  'a list with null': where(is('score', 'notIn', [1, null])),
  tuples: where(is(['name', 'score'], 'in', [['a', 1]])),
  'a whole day': where(is('seen_at', 'eq', '2024-03-10')),
  patterns: where([is('name', 'contains', 'a'), is('name', 'notLike', 'a%'), is('score', 'startsWith', 1)]),
  'case and accents': where(is('name', 'eq', 'é', { caseSensitive: false, accentSensitive: false })),
  'full text': where(is('note', 'matches', 'a b')),
  emptiness: where([
    is('note', 'isEmpty'),
    is('tags', 'isNotEmpty'),
    is('prefs', 'isEmpty'),
    is('home', 'isNull'),
  ]),
  arrays: where([
    is('tags', 'hasAll', ['a']),
    is('tags', 'has', null),
    is('tags.0', 'eq', 'a'),
    is('all(tags)', 'lt', 'b'),
  ]),
  json: where([is('prefs.size', 'gt', 1), is('prefs.mode', 'eq', 'dark'), is('prefs.list', 'hasAny', [1])]),
  'text functions': where([
    is('lower(name)', 'eq', 'a'),
    is('length(trim(name))', 'gt', 1),
    is('length(tags)', 'eq', 1),
  ]),
  'number and date functions': where([
    is('abs(score)', 'eq', 1),
    is('weekday(seen_at)', 'eq', 1),
    is('date(seen_at)', 'eq', '2024-01-01'),
  ]),
  'two fields': where({ field: 'seen_at', operator: 'ne', valueField: 'born_on' }),
  any: where(is('pets.name', 'eq', 'Scruffy')),
  all: where(is('pets', 'all', { or: [is('weight', 'gt', 1), is('visits', 'none')] })),
  'none, two relations away': where(is('none(pets.visits.cost)', 'gt', 1)),
  'a to-one that null passes': where(is('town.name', 'ne', 'x')),
  'a junction': where(is('clubs.name', 'eq', 'x')),
  'a position': where(is('pets.0.name', 'eq', 'x')),
  'an aggregate in a filter': where(is('count(pets)', 'gt', 1, { where: is('weight', 'gt', 1) })),
  'an aggregate over shared rows': where(is('sum(clubs.owners.score)', 'gt', 1)),
  search: query({ search: 'a b' }),
  'a page by children': query({ filter: is('pets.name', 'eq', 'p1') }),
  'a page by an or of paths': query({
    filter: { or: [is('name', 'eq', 'x'), is('pets.name', 'eq', 'p1')] },
    sort: 'note',
  }),
  'a page with an estimate': query({ count: 'estimate', offset: 10 }),
  'a count without children': ['POST', '/query/owners/count', { filter: is('pets', 'none') }],
  'a count by a small parent': ['POST', '/query/owners/count', { filter: is('town.name', 'eq', 'x') }],
  'a deep offset': query({ sort: 'name', offset: 5000 }),
  'a cursor': query({ sort: 'score', after: await cursor('score') }),
  'a cursor without an index': query({ sort: '-note', before: await cursor('-note') }),
  'nulls first': query({ sort: { field: 'score', nulls: 'first' } }),
  'a sort by a parent': query({ sort: 'town.name' }),
  'a sort by an aggregate': query({ sort: '-count(pets)' }),
  'selected paths': query({
    select: ['home.zip', 'prefs.size', 'town.name', 'balance', { field: 'avg(pets.weight)', as: 'w' }],
  }),
  includes: query({
    include: { field: 'pets', filter: is('weight', 'gt', 1), sort: '-name', limit: 2, include: 'visits' },
  }),
  distinct: ['GET', '/query/owners/distinct?field=pets.name&sort=-count'],
  aggregation: [
    'POST',
    '/query/owners/aggregate',
    {
      groupBy: 'town.name',
      select: 'count(), max(name), countDistinct(score), sum(pets.weight)',
      having: is('count()', 'gt', 1),
      totals: true,
    },
  ],
  export: ['GET', '/query/towns/export?sort=name'],
  insert: ['POST', '/rows/towns', { id: 101, name: 'x' }],
  upsert: write('pets/upsert', { on: ['name'], rows: [{ name: 'p1', weight: 9 }] }),
  'an update by filter': write('pets/update', { filter: is('owner.name', 'eq', 'x'), set: { weight: 1 } }),
  'a delete by filter': write('visits/delete', { filter: is('cost', 'gt', 1) }),
}

const underPolicies = {
  'a policy along a path': where(is('pets.name', 'eq', 'x')),
  'a barrier': [
    'POST',
    '/query/pets',
    { filter: is('year(owner.born_on)', 'gt', 1), sort: 'owner.loud', select: 'id' },
  ],
  'an update under a policy': write('pets/update', { all: true, set: { owner_id: 1 } }),
}

t.test('sql', async (t) => {
  for (const [{ api }, cases] of [
    [open, requests],
    [policed, underPolicies],
  ]) {
    for (const [name, request] of Object.entries(cases)) {
      const statements = await statementsOf(async () => {
        const { status, text } = await api.send(...request)
        if (status >= 300) t.fail(`${name}: ${text}`)
      })
      t.matchSnapshot(statements.map(({ text }) => text).join(';\n'), name)
    }
  }
})
