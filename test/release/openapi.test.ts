import t from 'tap'
import { parse } from 'yaml'
import { openapiLosses } from './openapi-losses.js'
import { fixture } from './support.js'

const released = parse(fixture('openapi.yaml'))

t.test('openapi.yaml has lost nothing of the released one', async (t) => {
  t.strictSame(openapiLosses(released, parse(fixture('../../openapi.yaml'))), [])
})

function lossesAfter(change) {
  const document = structuredClone(released)
  const { paths, components } = document
  change({ paths, row: paths['/rows/{resource}/{key}'], ...components.schemas })
  return openapiLosses(released, document)
}

t.test('each kind of loss is found', async (t) => {
  const changes = {
    '/write is lost': ({ paths }) => delete paths['/write'],
    'patch is lost': ({ row }) => delete row.patch,
    'operationId is changed': ({ row }) => (row.get.operationId = 'other'),
    'security "" is lost': ({ row }) => (row.get.security = [{ bearer: [] }]),
    'header If-None-Match is lost': ({ row }) => row.get.parameters.pop(),
    'query select is required': ({ row }) => (row.get.parameters[2].required = true),
    'body is required': ({ row }) => (row.patch.requestBody.required = true),
    'body application/json is lost': ({ row }) => (row.patch.requestBody.content = {}),
    '304 is lost': ({ row }) => delete row.get.responses[304],
    '200 ETag is lost': ({ row }) => delete row.get.responses[200].headers,
    '.after is lost': ({ QueryRequest }) => delete QueryRequest.properties.after,
    '.limit is required': ({ QueryRequest }) => (QueryRequest.required = ['limit']),
    'maximum is narrowed': ({ QueryRequest }) => (QueryRequest.properties.limit.maximum = 10),
    'value none is lost': ({ QueryRequest }) => QueryRequest.properties.count.enum.pop(),
    '.search takes only listed values': ({ QueryRequest }) => (QueryRequest.properties.search.enum = ['a']),
    'filter: type array is lost': ({ Filter }) => Filter.anyOf.splice(1, 1),
    '.valueField is lost': ({ Filter }) => delete Filter.anyOf[0].properties.valueField,
    '.hasMore is lost': ({ Page }) => delete Page.properties.hasMore,
    '.hasMore may be absent': ({ Page }) => (Page.required = []),
    '.hasMore: may be of type null': ({ Page }) => (Page.properties.hasMore.type = ['boolean', 'null']),
  }
  for (const [loss, change] of Object.entries(changes))
    t.ok(
      lossesAfter(change).some((found) => found.endsWith(loss)),
      loss,
    )
})

t.test('additions and new wording are no loss', async (t) => {
  const losses = lossesAfter(({ paths, row, QueryRequest, Filter, Page }) => {
    paths['/other'] = row
    row.get.summary = 'Other words'
    row.get.parameters.unshift({ name: 'other', in: 'query', schema: { type: 'string' } })
    QueryRequest.properties.count.enum.push('other')
    QueryRequest.properties.search = { anyOf: [{ type: 'object' }, QueryRequest.properties.search] }
    Filter.anyOf.unshift({ type: 'string' })
    Page.properties.other = { type: 'string' }
  })
  t.strictSame(losses, [])
})
