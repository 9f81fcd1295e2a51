import { z } from 'zod'
import type { Explanation } from '../../language/answers.js'
import {
  aggregateSchema,
  countSchema,
  distinctSchema,
  existsSchema,
  exportSchema,
  querySchema,
  readBatchSchema,
  rowSchema,
} from '../../request/read.js'
import { exportTypes } from '../download.js'
import { pageOf, type ShapeOf, total, warned } from './answers.js'
import { jsonFilter, summary, textFilter } from './examples.js'
import { ifMatch, type JsonObject, type RouteDoc, row, type Sample } from './route-doc.js'

const read = { methods: ['post', 'get'], tag: 'Read' } as const
const flatRow = z.looseObject({}).describe('Keyed by `as`, or by the text that was sent.')

function matching({ field, lesson }: Sample, inUrl = false): JsonObject {
  if (lesson) return { filter: inUrl ? textFilter(lesson) : jsonFilter(lesson) }
  return field === undefined ? {} : { filter: { field, operator: 'isNotNull' } }
}

function firstPage(sample: Sample, inUrl = false): JsonObject {
  return {
    ...matching(sample, inUrl),
    ...(sample.field && { sort: [`-${sample.field}`] }),
    limit: sample.limit,
  }
}

export const readDocs: readonly RouteDoc[] = [
  {
    ...read,
    path: '/query/{resource}',
    name: 'query',
    summary: 'Filter, sort and page rows',
    request: querySchema,
    answers: { 200: { description: 'A page of rows.', schema: pageOf(row) } },
    example: firstPage,
    perResource: true,
  },
  {
    ...read,
    path: '/query/{resource}/count',
    name: 'count',
    summary: 'Count matching rows',
    request: countSchema,
    answers: { 200: { description: 'The total.', schema: z.object({ ...total, ...warned }) } },
    example: matching,
  },
  {
    ...read,
    path: '/query/{resource}/exists',
    name: 'exists',
    summary: 'Tell whether any row matches',
    request: existsSchema,
    answers: {
      200: { description: 'Whether one does.', schema: z.object({ exists: z.boolean(), ...warned }) },
    },
    example: matching,
  },
  {
    ...read,
    path: '/query/{resource}/distinct',
    name: 'distinct',
    summary: "List a field's values with their counts",
    request: distinctSchema,
    answers: {
      200: {
        description: 'A page of values.',
        schema: pageOf(z.object({ value: z.unknown(), count: z.int() })),
      },
    },
    example: ({ field, limit }) => ({ field, sort: ['-count'], limit }),
    appliesTo: ({ field }) => field !== undefined,
  },
  {
    ...read,
    path: '/query/{resource}/aggregate',
    name: 'aggregate',
    summary: 'Group rows and aggregate them',
    request: aggregateSchema,
    answers: {
      200: {
        description: 'A page of groups.',
        schema: pageOf(flatRow).extend({ totals: flatRow.optional() }),
      },
    },
    example: ({ field, lesson, limit }) => ({
      ...(lesson ? summary(lesson) : { groupBy: field ? [field] : [], select: ['count()'] }),
      limit,
    }),
  },
  {
    ...read,
    path: '/query/{resource}/export',
    name: 'export',
    summary: 'Stream every matching row as CSV or NDJSON',
    description: 'An export that fails midway breaks the connection.',
    request: exportSchema,
    answers: { 200: { description: 'The rows.', schema: z.string(), types: Object.values(exportTypes) } },
    example: (sample, inUrl) => ({ ...matching(sample, inUrl), format: 'csv' }),
  },
  {
    ...read,
    path: '/query/{resource}/explain',
    name: 'explain',
    summary: "Show a query's SQL, its plan and missing indexes",
    description: 'With authentication it is off unless the `explain` setting allows it.',
    request: querySchema,
    answers: {
      200: {
        description: 'The query is planned but not run.',
        schema: z.object({
          sql: z.string(),
          bindings: z.array(z.unknown()),
          plan: z.unknown(),
          advice: z.array(z.object({ resource: z.string(), reason: z.string(), sql: z.string() })),
        } satisfies ShapeOf<Explanation>),
      },
    },
    example: firstPage,
  },
  {
    ...read,
    path: '/query',
    methods: ['post'],
    name: 'readBatch',
    summary: 'Run several reads on one snapshot',
    request: readBatchSchema,
    answers: {
      200: {
        description: "Each query's answer, as its own route gives it.",
        schema: z.object({ results: z.array(z.looseObject({})), ...warned }),
      },
    },
    example: (sample) => ({
      queries: [
        { resource: sample.resource.name, ...firstPage(sample) },
        { resource: sample.resource.name, action: 'count' },
      ],
    }),
  },
  {
    ...read,
    path: '/rows/{resource}/{key}',
    methods: ['get'],
    name: 'row',
    summary: 'Read one row by its key',
    request: rowSchema,
    headers: { 'If-None-Match': 'The ETag of a copy that the caller holds.', ...ifMatch },
    answers: {
      200: {
        description: 'The row.',
        schema: z.object({ data: row }),
        headers: { ETag: "Covers the row's visible own columns." },
      },
      304: { description: 'The row is unchanged. Never for a request that reaches other rows.' },
    },
    appliesTo: ({ resource }) => resource.key.length > 0,
    perResource: true,
  },
]
