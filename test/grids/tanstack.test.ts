import t from 'tap'
import { gridChecks, startGridApi } from './support.js'

const { gives, refuses } = gridChecks(await startGridApi(t), 'tanstack', 'rows', 'rowCount')

const state = (id, value, filterFn?) => ({ columnFilters: [{ id, value }], filterFns: { [id]: filterFn } })

async function filters(t, resource, cases) {
  for (const [request, ids] of cases) await gives(t, resource, request, ids)
}

t.test("the column's type chooses the function", async (t) => {
  await filters(t, 'cells', [
    [state('label', 'APP'), [1, 2]],
    [state('label', ['Apple', 'Pear']), [1, 7]],
    [state('amount', [0, 10]), [1, 3, 7]],
    [state('amount', ['10', '0']), [1, 3, 7]],
    [state('amount', [null, 0]), [3, 4]],
    [state('amount', ['15', '-']), [2, 5]],
    [state('amount', 5), [7]],
    [state('done', false), [2, 4]],
    [state('at', ['2024-03-11T00:00:00.000Z', '2024-03-10T15:00:00.000Z']), [2, 3]],
    [state('at', [Date.UTC(2024, 2, 11), '']), [3, 5]],
    [state('at', ['2024-03-10 12:00', '2024-03-10']), [2]],
  ])
  await filters(t, 'people', [
    [state('tags', ['c', 'b']), [1, 2, 5]],
    [state('mood', 'hap'), [1, 5]],
    [state('prefs.size', [10, null]), [1]],
    [state('prefs.theme', 'AR'), [1]],
  ])
})

t.test('a cleared filter is none', async (t) => {
  for (const value of [undefined, null, '', [], [null, '']])
    await gives(t, 'cells', state('amount', value), [1, 2, 3, 4, 5, 6, 7])
})

t.test('filterFns names another function', async (t) => {
  await filters(t, 'cells', [
    [state('label', 'APPLE', 'equalsString'), [1, 2]],
    [state('label', 'App', 'includesStringSensitive'), [1]],
    [state('label', true, 'empty'), [4, 5, 6]],
    [state('amount', [0, 15], 'between'), [1, 7]],
    [state('amount', [10, 20], 'arrHas'), [1, 2]],
    [state('amount', 5, 'lessThan'), [3, 4]],
  ])
  await gives(
    t,
    'people?filterFns[tags]=arrIncludesAll',
    { columnFilters: [{ id: 'tags', value: ['a', 'b'] }] },
    [1],
  )
})

t.test('an id may have underscores for dots', (t) =>
  filters(t, 'people', [
    [state('city_name', 'os'), [1, 4]],
    [state('city_id', [2, 2]), [2, 5]],
    [state('name_given_names', 'john'), [1, 3]],
    [state('manager_city_name', 'zü'), [4, 5]],
    [state('pets_type_of_animal', 'fish'), [5]],
  ]),
)

t.test('the global filter is one substring of a text or a number', async (t) => {
  await filters(t, 'people', [
    [{ globalFilter: 'MI' }, [2, 4]],
    [{ globalFilter: 9 }, [5]],
    [{ globalFilter: 'mia 41' }, []],
  ])
  await gives(t, 'people?searchFields=name.surname', { globalFilter: 'a' }, [1, 4, 5])
})

t.test('pages and order', async (t) => {
  const sorting = [
    { id: 'city_name', desc: true },
    { id: 'nick', desc: false },
  ]
  await gives(
    t,
    'people',
    { sorting, pagination: { pageIndex: 0, pageSize: 2 }, rowSelection: {} },
    [5, 2],
    5,
  )
  await gives(t, 'people', { sorting, pagination: { pageIndex: 2, pageSize: 2 } }, [3], 5)
  await gives(t, 'people', { pagination: { pageIndex: Number.MAX_SAFE_INTEGER, pageSize: 10 } }, [], 5)
})

t.test('refusals point into the request', async (t) => {
  for (const [request, code, pointer] of [
    [state('city_nam', 'x'), 'unknown_field', '/columnFilters/0/id'],
    [state('a_'.repeat(5000), 'x'), 'unknown_field', '/columnFilters/0/id'],
    [state('nick', 'x', 'fuzzy'), 'unknown_operator', '/filterFns/nick'],
    [state('age', 5, 'inNumberRange'), 'invalid_value', '/columnFilters/0/value'],
    [state('age', [5], 'arrIncludesAll'), 'invalid_operator', '/filterFns/age'],
    [{ pagination: { pageIndex: 0, pageSize: 1001 } }, 'limit_exceeded', '/pagination/pageSize'],
  ])
    await refuses(t, 'people', request, code, pointer)
})
