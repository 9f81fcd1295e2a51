// What the explorer derives without a browser must find the same rows as the server.
import t from 'tap'
import { createClient } from '../../src/client/index.js'
import { tellingColumn } from '../../src/explorer/state/defaults.js'
import { filterToText, textToFilter } from '../../src/explorer/state/filter-text.js'
import { labelFields, labelIn, loadLabels } from '../../src/explorer/state/labels.js'
import { viewOfRelated } from '../../src/explorer/state/relations.js'
import { emptyGroup, type Group, toFilter } from '../../src/explorer/state/rules.js'
import { plotGroups } from '../../src/explorer/state/series.js'
import { filterOfGroup, loadSummary } from '../../src/explorer/state/summary.js'
import { completeText } from '../../src/explorer/state/text-completion.js'
import { blankSummary } from '../../src/explorer/state/view.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const database = await createDemoDatabase(t)
await database.query(`
  create table readings (id int primary key, "taken at" timestamptz, level real, "not" text, doc jsonb);
  insert into readings values
    (1, '2023-12-31 23:30Z', 0.3, '', '{"n": 3}'), (2, '2024-01-01 02:59Z', 0.2, 'a', '{"n": "3"}'),
    (3, '2024-01-01 03:00Z', -0.05, 'a', '{"n": true}'), (4, '2024-03-31 12:00Z', 0.29, null, '{"n * 2": 6}'),
    (5, null, null, 'it''s', null), (6, 'infinity', 0.7, '', '{}');
  create table follows (fan int references people, idol int references people, primary key (fan, idol));
  create table wards (site int, code text, name text, primary key (site, code));
  create table beds (id int primary key, site int, ward text, foreign key (site, ward) references wards);
  insert into wards values (1, 'a', 'North'), (2, 'a', 'South');
  insert into beds values (1, 2, 'a'), (2, 1, 'a'), (3, 1, null);
  insert into follows values (1, 2), (1, 3), (4, 1)`)
const api = createClient((await startApi(t, database.url, { timeZone: 'America/Sao_Paulo' })).url)
const catalog = new Map((await api.schema()).resources.map((each) => [each.name, each]))
const scopeOf = (name: string) => ({ catalog, resource: catalog.get(name)! })
const queryOf = (name: string) => ({ api, scope: scopeOf(name), request: {}, columns: [] })
const { signal } = new AbortController()

t.test('a text, its rules and their text find the same rows', async (t) => {
  const texts = {
    people: [
      `active and (balance < -10.5 or name.surname in ('O''Brien', 'Müller'))`,
      `not (active or balance > 0) or not (active and email is null)`,
      `pets.any(species = 'dog' and visits.all(paid) and not weight_kg between null and 5)`,
      `pets.none() or pets.any(born_on < outer(born_on) + 9000 or true and false)`,
      `(balance + 5) * 2 > id and count(pets where species = 'cat') >= 1`,
      `caseSensitive(email contains 'A', true) or city_id in (1, null) or (id, active) in ((1, true), (2, false))`,
      `tags hasAny ('vip') and born_on not between '1960-01-01' and '1990-01-01' and city is not null`,
      `id in () or id between city_id and 20 or (balance > 0) = active`,
    ],
    readings: [
      `doc.n = 3`,
      `doc.n = '3'`,
      `doc.n = true or "not" = ''`,
      `doc.n * 2 = 6`,
      `Doc.n = 3`,
      `"taken at" within '2023' and "not" != 'a'`,
    ],
  }
  for (const [name, list] of Object.entries(texts)) {
    const scope = scopeOf(name)
    const ids = async (filter: ReturnType<typeof toFilter>) =>
      (await api.query(name, { filter, select: ['id'], limit: 1000 })).data
    for (const text of list) {
      const rules = textToFilter(scope, text)
      const expected = await ids(text)
      t.ok(expected.length > 0 && expected.length < 1000, `${text} is a real test`)
      t.strictSame(await ids(toFilter(scope, rules)), expected, text)
      t.strictSame(await ids(filterToText(scope, rules)), expected, filterToText(scope, rules))
    }
  }
})

t.test('a JSON object in the builder is still one after the text is edited', async (t) => {
  const scope = scopeOf('readings')
  const rules: Group = { logic: 'and', rules: [{ field: 'doc', operator: 'has', values: ['{"n": 3}'] }] }
  t.strictSame(textToFilter(scope, filterToText(scope, rules)), rules)
})

t.test('each group leads to as many rows as it counts', async (t) => {
  const query = queryOf('readings')
  const units = ['day', 'week', 'month', 'quarter', 'year'].map((unit) => [`startOf('${unit}', "taken at")`])
  for (const groups of [
    ...units,
    ['bucket(level, 0.1)'],
    ['level'],
    ['taken at'],
    ['"not"', 'bucket(id, 2)'],
  ]) {
    const { rows } = await loadSummary(query, { ...blankSummary, groups }, signal)
    const counts = rows.map(async (row) => {
      const filter = toFilter(query.scope, filterOfGroup(query.scope, emptyGroup, groups, row)!)
      return (await api.count('readings', { filter })).total
    })
    t.strictSame(
      await Promise.all(counts),
      rows.map((row) => row['count()']),
      groups.join(),
    )
  }
})

t.test(
  'a chart has the steps that have no rows, and a series for each value of a second group',
  async (t) => {
    const query = { ...queryOf('readings'), request: { filter: 'id < 5' } }
    const groups = [`startOf('month', "taken at")`, 'bucket(id, 4)']
    const answer = await loadSummary(query, { ...blankSummary, groups }, signal)
    const { labels, series } = plotGroups(query.scope, groups, 'count()', answer)
    t.strictSame(labels, ['Dec 2023', 'Jan 2024', 'Feb 2024', 'Mar 2024'])
    t.strictSame(Object.fromEntries(series.map(({ name, values }) => [name, values])), {
      '0 – 4': [2, 1, 0, 0],
      '4 – 8': [0, 0, 0, 1],
    })
  },
)

t.test('each relation leads to as many rows as it counts', async (t) => {
  const scope = scopeOf('people')
  for (const relation of scope.resource.relations.filter(({ many }) => many)) {
    const counted = `count(${relation.longName})`
    const [row] = (await api.query('people', { select: ['*', counted], sort: [`-${counted}`], limit: 1 }))
      .data
    const view = viewOfRelated(scope, relation, row)!
    const filter = toFilter(scopeOf(view.resource), view.filter)
    t.equal((await api.count(view.resource, { filter })).total, row[counted], relation.longName)
  }
})

t.test('labels and first charts', async (t) => {
  const names = ['people', 'pets', 'visits', 'clubs']
  t.strictSame(
    names.map((name) => labelFields(catalog.get(name)!)),
    [['name.given_names', 'name.surname'], ['name'], [], ['name']],
  )
  t.strictSame(await Promise.all(names.map((name) => tellingColumn(queryOf(name), []))), [
    'created_at',
    'species',
    'visited_at',
    undefined,
  ])
})

t.test('a foreign key of several columns has its label on the last', async (t) => {
  const { data } = await api.query('beds')
  await loadLabels(queryOf('beds'), ['site', 'ward'], data, signal)
  t.strictSame(
    data.map((row) => [labelIn(row, 'site'), labelIn(row, 'ward')]),
    [
      [undefined, 'South'],
      [undefined, 'North'],
      [undefined, undefined],
    ],
  )
})

t.test('completion follows the grammar', async (t) => {
  const first = (typed: string) => completeText(scopeOf('people'), typed)[0]?.text
  t.equal(first('active and pets.any(spec'), 'active and pets.any(species')
  t.equal(first(`pets.any(species = 'ra`), `pets.any(species = 'rabbit' `)
  t.equal(first(`pets.any(species = 'dog') and bal`), `pets.any(species = 'dog') and balance`)
  t.equal(first('balance betw'), 'balance between ')
  t.equal(first('balance > 3 o'), 'balance > 3 or ')
  t.equal(first(`born_on within 'lastY`), `born_on within 'lastYear' `)
  t.equal(first(`email = 'bal`), undefined)
})
