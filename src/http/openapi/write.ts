import { z } from 'zod'
import type { WriteAnswers } from '../../language/answers.js'
import type { WriteAction } from '../../model/resource.js'
import {
  batchSchema,
  deleteSchema,
  rowData,
  rowDeleteSchema,
  rowWriteSchema,
  updateSchema,
  upsertSchema,
} from '../../request/write.js'
import { count, type ShapeOf, warned } from './answers.js'
import { ifMatch, type JsonObject, type RouteDoc, row, type Sample } from './route-doc.js'

type Answers = WriteAnswers<unknown>

const upserted = z.object({
  data: z.array(row).describe('In the order of `rows`.'),
  outcomes: z.array(z.enum(['inserted', 'updated', 'unchanged'])),
  inserted: count,
  updated: count,
  unchanged: count,
  deleted: count,
} satisfies ShapeOf<Answers['upsert']>)
const updated = z.object({ updated: count } satisfies ShapeOf<Answers['update']>)
const deleted = z.object({ deleted: count } satisfies ShapeOf<Answers['delete']>)
const preconditions = {
  ...ifMatch,
  'If-None-Match': 'An ETag that the row must not have. With `*`, a row that exists gives 412.',
}
const post = { methods: ['post'], tag: 'Write' } as const

function allows(...actions: WriteAction[]): (sample: Sample) => boolean {
  return ({ resource }) => actions.every((action) => resource.writes.includes(action))
}

function allowsByKey(...actions: WriteAction[]): (sample: Sample) => boolean {
  return (sample) => sample.resource.key.length > 0 && allows(...actions)(sample)
}

function writableField({ resource }: Sample): string | undefined {
  return resource.fields.findLast(({ computed, generated }) => !computed && !generated)?.name
}

// The examples are run as they are, on real data, and so choose no row.
function noRows({ field }: Sample): JsonObject {
  return { filter: field === undefined ? { or: [] } : { field, operator: 'in', value: [] } }
}

export const writeDocs: readonly RouteDoc[] = [
  {
    ...post,
    path: '/rows/{resource}',
    name: 'insert',
    summary: 'Insert a row or a list of rows',
    request: z.union([rowData, z.array(rowData)]),
    url: rowWriteSchema,
    answers: {
      201: {
        description: 'What was sent, with generated values.',
        schema: z.object({ data: z.union([row, z.array(row)]), ...warned }),
      },
    },
    example: () => [],
    appliesTo: allows('insert'),
    perResource: true,
  },
  {
    path: '/rows/{resource}/{key}',
    methods: ['patch'],
    tag: 'Write',
    name: 'patch',
    summary: 'Change some fields of one row',
    description:
      'As `application/merge-patch+json`, an object is merged into a JSON column (RFC 7396) and does not replace it.',
    request: rowData,
    requestTypes: ['application/json', 'application/merge-patch+json'],
    url: rowWriteSchema,
    headers: preconditions,
    answers: {
      200: {
        description: 'The row as it now is.',
        schema: z.object({ data: row }),
        headers: { ETag: "The row's new tag." },
      },
    },
    example: () => ({}),
    appliesTo: allowsByKey('update'),
    perResource: true,
  },
  {
    path: '/rows/{resource}/{key}',
    methods: ['delete'],
    tag: 'Write',
    name: 'deleteRow',
    summary: 'Delete one row',
    request: rowDeleteSchema,
    headers: preconditions,
    answers: { 204: { description: 'The row is deleted.' } },
    example: () => ({ dryRun: true }),
    appliesTo: allowsByKey('delete'),
    perResource: true,
  },
  {
    ...post,
    path: '/write/{resource}/upsert',
    name: 'upsert',
    summary: 'Insert the rows that are absent and update the others',
    description: '`on` may be any columns, with or without a unique index. Null matches null.',
    request: upsertSchema,
    answers: {
      200: { description: 'The stored rows, and what happened to each.', schema: upserted.extend(warned) },
    },
    example: (sample) => ({
      rows: sample.key ? [sample.key] : [],
      ...(sample.resource.key.length === 0 && { on: [writableField(sample)] }),
      ifExists: 'keep',
      dryRun: true,
    }),
    appliesTo: allows('insert'),
  },
  {
    ...post,
    path: '/write/{resource}/update',
    name: 'update',
    summary: 'Set or compute fields in the rows that a filter chooses',
    request: updateSchema,
    answers: { 200: { description: 'The number of rows.', schema: updated.extend(warned) } },
    example: (sample) => ({ ...noRows(sample), set: { [writableField(sample) ?? '']: null }, dryRun: true }),
    appliesTo: (sample) => allows('update')(sample) && writableField(sample) !== undefined,
  },
  {
    ...post,
    path: '/write/{resource}/delete',
    name: 'delete',
    summary: 'Delete the rows that a filter chooses',
    request: deleteSchema,
    answers: { 200: { description: 'The number of rows.', schema: deleted.extend(warned) } },
    example: (sample) => ({ ...noRows(sample), maxRows: 1, dryRun: true }),
    appliesTo: allows('delete'),
  },
  {
    ...post,
    path: '/write',
    name: 'write',
    summary: 'Run several writes, all or none',
    request: batchSchema,
    answers: {
      200: {
        description: "Each operation's answer, in order.",
        schema: z.object({
          results: z.array(z.union([upserted, z.object({ data: z.array(row) }), updated, deleted])),
          ...warned,
        }),
      },
    },
    example: ({ resource }) => ({
      operations: resource.writes.includes('insert')
        ? [{ resource: resource.name, action: 'insert', rows: [] }]
        : [],
      dryRun: true,
    }),
    appliesTo: ({ resource }) => resource.writes.length > 0,
  },
]
