import t from 'tap'
import { gridChecks, idsOf, startGridApi, travelTo } from './support.js'

const api = await startGridApi(t)
const { ask, gives, refuses } = gridChecks(api, 'ag-grid', 'rowData', 'rowCount')

const text = (type, filter?) => ({ filterType: 'text', type, filter })
const number = (type, filter?, filterTo?) => ({ filterType: 'number', type, filter, filterTo })
const date = (type, dateFrom = null, dateTo = null) => ({ filterType: 'date', type, dateFrom, dateTo })
const set = (...values) => ({ filterType: 'set', values })

async function filters(t, resource, cases, more = {}) {
  for (const [filterModel, ids] of cases) await gives(t, resource, { filterModel, ...more }, ids)
}

t.test('text ignores case but not accents, and its negatives keep null', (t) =>
  filters(t, 'cells', [
    [{ label: text('equals', 'APPLE') }, [1, 2]],
    [{ label: text('notEqual', 'apple') }, [3, 4, 5, 6, 7]],
    [{ label: text('contains', 'ÄP') }, [3]],
    [{ label: text('notContains', 'pple') }, [4, 5, 6, 7]],
    [{ label: text('startsWith', 'p') }, [7]],
    [{ label: text('endsWith', 'LE') }, [1, 2, 3]],
    [{ label: text('contains', '%') }, []],
    [{ label: text('blank') }, [4, 5, 6]],
    [{ label: text('notBlank') }, [1, 2, 3, 7]],
    [{ done: text('true') }, [1, 3, 7]],
    [{ done: text('false') }, [2, 4]],
  ]),
)

t.test('the text filter, which columns get by default, works on every type', (t) =>
  filters(t, 'people', [
    [{ age: text('equals', '30') }, [1, 4]],
    [{ age: text('equals', 'thirty') }, []],
    [{ age: text('notEqual', 'thirty') }, [1, 2, 3, 4, 5]],
    [{ age: text('contains', '1') }, [2, 5]],
    [{ mood: text('equals', 'HAPPY') }, [1, 5]],
    [{ mood: text('equals', 'hap') }, []],
    [{ born_on: text('equals', '1994-03-10') }, [1]],
    [{ born_on: text('equals', '1994-13') }, []],
    [{ 'prefs.theme': text('equals', 'DARK') }, [1]],
    [{ 'prefs.size': text('equals', '9') }, [2]],
    [{ 'prefs.theme': text('blank') }, [3, 4, 5]],
    [{ 'name.surname': text('notBlank'), tags: text('blank') }, [3, 4]],
  ]),
)

t.test('numbers and dates drop null, and ranges their ends', (t) =>
  filters(t, 'cells', [
    [{ amount: number('notEqual', 10) }, [2, 3, 4, 5, 7]],
    [{ amount: number('equals', 0) }, [3]],
    [{ amount: number('lessThan', 10) }, [3, 4, 7]],
    [{ amount: number('greaterThanOrEqual', 15) }, [2, 5]],
    [{ amount: number('inRange', 0, 15) }, [1, 7]],
    [{ amount: number('blank') }, [6]],
    [{ at: date('equals', '2024-03-10') }, [1, 2]],
    [{ at: date('equals', '2024-03-10 00:00:00') }, [1]],
    [{ at: date('greaterThan', '2024-03-10T15:30:00') }, [2, 3, 5]],
    [{ at: date('notEqual', '2024-03-10') }, [3, 4, 5, 7]],
    [{ at: date('inRange', '2024-03-09', '2024-03-12') }, [1, 2, 3]],
  ]),
)

t.test('options stand in for filter parameters that the grid does not send', async (t) => {
  await filters(t, 'cells?inRangeInclusive=true', [[{ amount: number('inRange', 0, 15) }, [1, 3, 5, 7]]])
  await filters(t, 'cells', [[{ label: text('startsWith', 'a') }, [2]]], { caseSensitive: true })
  await filters(t, 'cells?timeZone=America/New_York', [[{ at: date('equals', '2024-03-09') }, [1, 4]]])
})

t.test('a bigint keeps its digits', async (t) => {
  const filterModel = { id: { filterType: 'bigint', type: 'equals', filter: '9007199254740993' } }
  t.strictSame(idsOf((await ask('numbers', { filterModel })).body.rowData), ['9007199254740993'])
})

t.test('relative dates count from today in the time zone', async (t) => {
  travelTo(t, '2024-03-11T02:00Z')
  await filters(t, 'cells', [
    [{ at: date('today') }, [3]],
    [{ at: date('yesterday') }, [1, 2]],
    [{ at: date('thisWeek') }, [3, 5]],
    [{ at: date('lastWeek') }, [1, 2, 4, 7]],
    [{ at: date('yearToDate') }, [1, 2, 3, 4, 7]],
    [{ at: date('nextMonth') }, []],
  ])
  await filters(t, 'cells?firstDayOfWeek=7', [[{ at: date('thisWeek') }, [1, 2, 3, 5]]])
  await filters(t, 'cells?timeZone=America/New_York', [[{ at: date('today') }, [2, 3]]])
})

t.test('next month does not skip a short one', async (t) => {
  travelTo(t, '1994-01-31T12:00Z')
  await api.database.query(`insert into people (id, born_on) values (9, '1994-02-28')`)
  t.teardown(() => api.database.query('delete from people where id = 9'))
  await filters(t, 'people', [[{ born_on: date('nextMonth') }, [9]]])
})

t.test('combined, set and multi filters', (t) =>
  filters(t, 'cells', [
    [
      { label: { filterType: 'text', operator: 'OR', conditions: [text('equals', 'pear'), text('blank')] } },
      [4, 5, 6, 7],
    ],
    [
      {
        label: {
          filterType: 'text',
          operator: 'OR',
          conditions: [text('equals', 'pear'), text('contains'), text('empty')],
        },
      },
      [7],
    ],
    [{ label: { filterType: 'text', operator: 'OR', conditions: [] } }, [1, 2, 3, 4, 5, 6, 7]],
    [
      {
        amount: { operator: 'AND', condition1: number('greaterThan', 0), condition2: number('lessThan', 15) },
      },
      [1, 7],
    ],
    [{ amount: { type: 'lessThan', filter: 0 }, label: null }, [4]],
    [{ amount: number('inRange', 0), label: text('contains', 'pear') }, [7]],
    [{ label: set('APPLE', null) }, [1, 2, 4, 5, 6]],
    [{ label: set() }, []],
    [{ amount: set('10', '-5') }, [1, 4]],
    [{ done: set('false', null) }, [2, 4, 5, 6]],
    [{ label: { filterType: 'multi', filterModels: [text('contains', 'p'), null, set('pear', null)] } }, [7]],
    [{ label: { filterType: 'multi', filterModels: null } }, [1, 2, 3, 4, 5, 6, 7]],
  ]),
)

t.test('a to-many path or an array is one cell', (t) =>
  filters(t, 'people', [
    [{ tags: set('A') }, [1, 5]],
    [{ tags: set('c', null) }, [3, 4, 5]],
    [{ 'pets.name': text('notContains', 'rex') }, [1, 3, 5]],
    [{ 'pets.name': text('blank') }, [3]],
    // The second person's pets weigh 3 and 30.
    [{ 'pets.weight': number('inRange', 5, 20) }, [1]],
    [{ 'abs(manager.pets.weight)': number('inRange', 5, 20) }, [2, 3]],
    [{ 'count(pets)': number('inRange', 0, 2) }, [4, 5]],
  ]),
)

t.test('advanced filters', (t) => {
  const join = (type, ...conditions) => ({ filterType: 'join', type, conditions })
  const inMarch = {
    filterType: 'dateTimeString',
    colId: 'at',
    type: 'lessThan',
    filter: '2024-03-10T00:00:00',
  }
  return filters(t, 'cells', [
    [{ colId: 'amount', ...number('greaterThan', 10) }, [2, 5]],
    [
      join(
        'OR',
        { filterType: 'boolean', colId: 'done', type: 'blank' },
        join('AND', inMarch, { colId: 'label', ...text('notBlank') }),
      ),
      [5, 6, 7],
    ],
    [{ colId: 'label', type: 'isNoneOf', ...set('apple', null) }, [3, 7]],
  ])
})

t.test('blocks and order', async (t) => {
  const by = (sort, type?) => [{ colId: 'amount', sort, type }]
  await gives(t, 'cells', { sortModel: by('asc') }, [6, 4, 3, 7, 1, 5, 2])
  await gives(t, 'cells', { sortModel: by('desc'), startRow: 5, endRow: 10 }, [4, 6], 7)
  await gives(t, 'cells', { sortModel: by('asc', 'absolute'), startRow: 0, endRow: 4 }, [6, 3, 4, 7], 7)
  await gives(t, 'cells', { startRow: 100, endRow: 200 }, [], 7)
})

t.test('row groups', async (t) => {
  const request = {
    rowGroupCols: [
      { id: 'town', field: 'city.name' },
      { id: 'age', field: 'age' },
    ],
    valueCols: [
      { id: 'weight', field: 'pets.weight', aggFunc: 'sum' },
      { id: 'nick', field: 'nick', aggFunc: 'count' },
    ],
    pivotMode: false,
    pivotCols: [],
  }
  const level = async (groupKeys, more = {}) => (await ask('people', { ...request, groupKeys, ...more })).body
  const root = await level([], { needsGrandTotal: true })
  const blanks = root.rowData[0].city.name
  t.match(blanks, /^\(Blanks\)/)
  t.strictSame(root, {
    rowData: [
      { city: { name: blanks }, pets: { weight: 0 }, nick: 1 },
      { city: { name: 'Oslo' }, pets: { weight: 16 }, nick: 2 },
      { city: { name: 'Zürich' }, pets: { weight: 33.1 }, nick: 2 },
    ],
    rowCount: 3,
    grandTotalData: { pets: { weight: 49.1 }, nick: 5 },
  })
  const ages = async (more) => (await level(['Zürich'], more)).rowData.map(({ age }) => age)
  const groupColumn = { colId: 'ag-Grid-AutoColumn', sort: 'desc' }
  t.strictSame(await ages({}), [19, 41])
  t.strictSame(await ages({ sortModel: [groupColumn, { colId: 'age', sort: 'desc' }] }), [41, 19])
  t.strictSame(
    await ages({
      sortModel: [
        { colId: 'mood', sort: 'asc' },
        { colId: 'weight', sort: 'desc' },
      ],
    }),
    [41, 19],
  )
  t.strictSame(await ages({ filterModel: { weight: number('lessThan', 1) } }), [19])
  t.match(await level([], { startRow: 1, endRow: 2 }), { rowData: [{ city: { name: 'Oslo' } }], rowCount: 3 })
  await gives(
    t,
    'people',
    { ...request, groupKeys: ['Oslo', 30], sortModel: [groupColumn, { colId: 'town', sort: 'asc' }] },
    [1, 4],
  )
  await gives(t, 'people', { ...request, groupKeys: [blanks, blanks] }, [3])
  await gives(t, 'people', { ...request, groupKeys: [null, null] }, [3])
})

t.test('every group opens to its own rows, whatever its key', async (t) => {
  for (const field of [
    'nick',
    'mood',
    'born_on',
    'seen_at',
    'prefs.size',
    'name.given_names',
    'year(born_on)',
  ]) {
    const rowGroupCols = [{ id: field, field }]
    const { rowData } = (await ask('people', { rowGroupCols, groupKeys: [] })).body
    const ids = []
    for (const group of rowData) {
      const key = field.split('.').reduce((part, name) => part[name], group)
      ids.push(...idsOf((await ask('people', { rowGroupCols, groupKeys: [key] })).body.rowData))
    }
    t.strictSame(ids.sort(), [1, 2, 3, 4, 5], field)
  }
})

t.test('an array is grouped by its items', async (t) => {
  const rowGroupCols = [{ id: 'tags' }]
  t.strictSame((await ask('people', { rowGroupCols })).body.rowData, [
    { tags: 'a' },
    { tags: 'b' },
    { tags: 'c' },
  ])
  await gives(t, 'people', { rowGroupCols, groupKeys: ['a'] }, [1, 5])
})

t.test('odd column names', async (t) => {
  for (const name of ['a.b', 'x as y', 'quo"te', '__proto__', 'why?']) {
    const filterModel = Object.fromEntries([[name, text('blank')]])
    t.equal((await ask('odd table', { filterModel })).body.rowCount, 0, name)
    const { rowData } = (await ask('odd table', { rowGroupCols: [{ id: name }] })).body
    t.strictSame(rowData.map(Object.keys), [[name], [name]])
  }
})

t.test('refusals point into the request', async (t) => {
  const combined = (condition) => ({
    filterModel: { age: { operator: 'OR', conditions: [number('blank'), condition] } },
  })
  const group = [{ id: 'age', field: 'age' }]
  for (const [request, code, pointer] of [
    [{ pivotMode: true }, 'invalid_request', '/pivotMode'],
    [{ filterModel: { 'a/ge': number('equals', 1) } }, 'unknown_field', '/filterModel/a~1ge'],
    [combined(number('isEven', 1)), 'unknown_operator', '/filterModel/age/conditions/1/type'],
    [combined(number('equals', 'old')), 'invalid_value', '/filterModel/age/conditions/1/filter'],
    [combined(text('contains', {})), 'invalid_value', '/filterModel/age/conditions/1/filter'],
    [combined({ filter: 1 }), 'invalid_request', '/filterModel/age/conditions/1/type'],
    [combined(7), 'invalid_request', '/filterModel/age/conditions/1'],
    [
      { filterModel: { born_on: date('equals', '2024-02-30') } },
      'invalid_value',
      '/filterModel/born_on/dateFrom',
    ],
    [
      { filterModel: { age: { filterType: 'custom', type: 'equals' } } },
      'unknown_operator',
      '/filterModel/age/filterType',
    ],
    [{ filterModel: number('equals', 1) }, 'invalid_request', '/filterModel/colId'],
    [{ sortModel: [{ colId: 'pets.name', sort: 'asc' }] }, 'invalid_request', '/sortModel/0/colId'],
    [{ sortModel: [{ colId: 'age', sort: 'up' }] }, 'invalid_request', '/sortModel/0/sort'],
    [{ startRow: 10, endRow: 5 }, 'invalid_request', '/endRow'],
    [{ startRow: 0, endRow: 1001 }, 'limit_exceeded', '/endRow'],
    [{ groupKeys: ['a'] }, 'invalid_request', '/groupKeys/0'],
    [{ rowGroupCols: group, groupKeys: ['old'] }, 'invalid_value', '/groupKeys/0'],
    [
      { rowGroupCols: group, valueCols: [{ id: 'age', aggFunc: 'first' }] },
      'unknown_operator',
      '/valueCols/0/aggFunc',
    ],
  ])
    await refuses(t, 'people', request, code, pointer)
})
