import t from 'tap'
import { gridChecks, startGridApi } from './support.js'

const { gives, refuses } = gridChecks(await startGridApi(t), 'mui', 'rows', 'rowCount')

const item = (field, operator, value?) => ({ field, operator, value })

async function items(t, resource, cases) {
  for (const [only, ids] of cases) await gives(t, resource, { filterModel: { items: [only] } }, ids)
}

t.test('text is trimmed, and equality ignores case and accents', (t) =>
  items(t, 'cells', [
    [item('label', 'equals', ' APPLE '), [1, 2, 3]],
    [item('label', 'doesNotEqual', 'apple'), [4, 5, 6, 7]],
    [item('label', 'isAnyOf', ['äpple', 'pear ']), [1, 2, 3, 7]],
    [item('label', 'contains', ' ap'), [1, 2]],
    [item('label', 'doesNotContain', 'ap'), [3, 4, 5, 6, 7]],
    [item('label', 'startsWith', 'P'), [7]],
    [item('label', 'endsWith', 'R'), [7]],
    [item('label', 'isEmpty'), [4, 6]],
    [item('label', 'isNotEmpty', ''), [1, 2, 3, 5, 7]],
  ]),
)

t.test('numbers and booleans', (t) =>
  items(t, 'cells', [
    [item('amount', '=', 0), [3]],
    [item('amount', '!=', '10'), [2, 3, 4, 5, 6, 7]],
    [item('amount', '<', 10), [3, 4, 7]],
    [item('amount', 'isAnyOf', ['5', 20]), [2, 7]],
    [item('done', 'is', true), [1, 3, 7]],
    [item('done', 'is', false), [2, 4, 5, 6]],
    [item('done', 'is', 'false'), [2, 4, 5, 6]],
  ]),
)

t.test('a date is the day as written, and a time its whole minute', async (t) => {
  await items(t, 'people?timeZone=America/Los_Angeles', [
    [item('born_on', 'is', '1994-03-10T00:00:00.000Z'), [1]],
    [item('born_on', 'not', '1994-03-10T00:00:00.000Z'), [2, 4, 5]],
    [item('born_on', 'onOrBefore', '1994-03-10T00:00:00.000Z'), [1, 2, 4]],
    [item('born_on', 'after', '0001-01-01T00:00:00.000Z'), [1, 2, 4, 5]],
    [item('date(seen_at)', 'is', '2024-03-10T00:00:00.000Z'), [2, 4]],
    [item('seen_at', 'is', '2024-03-10'), [2, 4]],
  ])
  await items(t, 'cells', [
    [item('at', 'is', '2024-03-10T15:30:45.000Z'), [2]],
    [item('at', 'is', '2024-03-10T16:30+01:00'), [2]],
    [item('at', 'not', '2024-03-10T15:30:00.000Z'), [1, 3, 4, 5, 7]],
    [item('at', 'after', '2024-03-10T15:30:45.000Z'), [2, 3, 5]],
    [item('at', 'onOrBefore', '2024-03-10T15:30:45.000Z'), [1, 4, 7]],
  ])
})

t.test('select columns', (t) =>
  items(t, 'people', [
    [item('mood', 'is', { value: 'Happy', label: ':)' }), [1, 5]],
    [item('mood', 'not', 'Happy'), [2, 3, 4]],
    [item('mood', 'isAnyOf', ['Sad', 'Angry']), [2]],
    [item('nick', 'is', 'mia'), []],
    [item('city_id', 'is', 2), [2, 5]],
    [item('tags', 'contains', ['c', 'b']), [1, 2, 5]],
    [item('tags', 'doesNotContain', ['a']), [2, 3, 4]],
    [item('tags', 'isEmpty'), [3, 4]],
    [item('prefs.size', '>', '9'), [1]],
  ]),
)

t.test('half-filled items are left out, also under "or"', async (t) => {
  const halves = [undefined, null, '', []].map((value) => item('label', 'isAnyOf', value))
  await gives(t, 'cells', { filterModel: { items: halves, logicOperator: 'or' } }, [1, 2, 3, 4, 5, 6, 7])
  const filled = [...halves, { field: 'label' }, item('amount', '>', 15), item('amount', '<', 0)]
  await gives(t, 'cells', { filterModel: { items: filled, logicOperator: 'or' } }, [2, 4])
  await gives(t, 'cells', { filterModel: { items: filled } }, [])
})

t.test('the quick filter finds parts of text and whole numbers', async (t) => {
  const quick = (quickFilterValues, more = {}) => ({ filterModel: { items: [], quickFilterValues, ...more } })
  await gives(t, 'people', quick(['MI', '30']), [4])
  await gives(t, 'people', quick(['9']), [])
  await gives(t, 'people', quick(['hap', '']), [1, 5])
  await gives(t, 'people', quick(['jo', '41'], { quickFilterLogicOperator: 'or' }), [1, 2])
  await gives(t, 'people', quick(['mi'], { items: [item('age', '>', 40)], logicOperator: 'or' }), [2])
  await gives(t, 'people?searchFields=city.name,pets.name', quick(['oslo', 'rex']), [4])
})

t.test('pages and order', async (t) => {
  const sortModel = [
    { field: 'age', sort: null },
    { field: 'nick', sort: 'asc' },
  ]
  await gives(t, 'people', { sortModel, start: 0, end: 3 }, [3, 5, 1, 2], 5)
  await gives(t, 'people', { paginationModel: { page: 1, pageSize: 2 } }, [3, 4], 5)
  await gives(t, 'people', { start: 0, end: -2, paginationModel: { page: 0, pageSize: -1 } }, [1, 2, 3, 4, 5])
  await gives(
    t,
    'people',
    { start: 25, end: 49, groupKeys: [], aggregationModel: {}, pivotModel: { rows: [] } },
    [],
    5,
  )
})

t.test('refusals point into the request', async (t) => {
  const second = (wrong) => ({ filterModel: { items: [item('age', '>', ''), wrong] } })
  for (const [request, code, pointer] of [
    [second(item('agee', '>', '')), 'unknown_field', '/filterModel/items/1/field'],
    [second(item('age', 'between', [1, 2])), 'unknown_operator', '/filterModel/items/1/operator'],
    [second(item('age', '!=', 'old')), 'invalid_value', '/filterModel/items/1/value'],
    [second(item('born_on', 'is', 'soon')), 'invalid_value', '/filterModel/items/1/value'],
    [{ start: 0, end: 1000 }, 'limit_exceeded', '/end'],
    [{ start: 'cursor' }, 'invalid_request', '/start'],
    [{ groupFields: ['mood'] }, 'invalid_request', '/groupFields'],
    [{ aggregationModel: { age: 'sum' } }, 'invalid_request', '/aggregationModel'],
  ])
    await refuses(t, 'people', request, code, pointer)
})
