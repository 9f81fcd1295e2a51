import t from 'tap'
import { edgeSql } from '../support/postgres.js'
import { is, serve } from './support.js'

const limits = {
  pageSize: 4,
  depth: 4,
  conditions: 6,
  pathRelations: 2,
  relations: 3,
  listValues: 5,
  responseBytes: 600,
}
const { api, read, refuses } = await serve(t, edgeSql, { limits })

const times = (count, item) => Array.from({ length: count }, () => item)
const nested = (depth) => (depth === 1 ? is('id', 'gt', 0) : { not: nested(depth - 1) })

t.test('each limit allows its figure and refuses the next', async (t) => {
  const requests = {
    pageSize: (size) => ({ pageSize: size }),
    depth: (size) => ({ filter: nested(size) }),
    conditions: (size) => ({ filter: times(size, is('id', 'gt', 0)), sort: 'age' }),
    pathRelations: (size) => ({ sort: `${'manager.'.repeat(size)}id` }),
    relations: (size) => ({ filter: times(size, is('pets', 'any')) }),
    listValues: (size) => ({ filter: [is('id', 'in', [1, 2]), is('id', 'in', times(size, 1))] }),
  }
  for (const [name, request] of Object.entries(requests)) {
    t.equal((await api.post('/query/people', { select: 'id', ...request(limits[name]) })).status, 200, name)
    await refuses(
      t,
      'people',
      { select: 'id', ...request(limits[name] + 1) },
      { code: 'limit_exceeded', hint: name },
    )
  }
})

t.test('a client that is still sending an oversized body gets its answer', async (t) => {
  for (const megabytes of [9, 9, 30]) {
    t.match((await api.post('/query/people', `"${'x'.repeat(megabytes * 2 ** 20)}"`)).body, {
      status: 413,
      code: 'limit_exceeded',
    })
  }
})

t.test('the default page keeps to a lower limit', async (t) => {
  t.match((await read('people', { select: 'id' })).page, { limit: 4, total: 5, hasMore: true })
})

t.test('an oversized answer is refused, but not an export', async (t) => {
  const problem = { code: 'limit_exceeded', hint: /responseBytes/ }
  await refuses(t, 'wide', {}, problem)
  t.match((await api.get('/rows/wide/1')).body, problem)
  t.ok((await api.get('/query/wide/export?format=ndjson')).text.length > limits.responseBytes)
})
