import { z } from 'zod'
import { strictObject, flag, wholeNumber, word } from '../request/schema-helpers.js'
import { urlParameters } from './connection-url.js'

const connectionUrl = z
  .string()
  .trim()
  .refine((text) => /^postgres(ql)?:\/\//i.test(text), {
    error: 'must be a URL such as postgres://user:password@host:5432/database',
    abort: true,
  })
  .refine(
    (text) => urlParameters(text) !== undefined,
    'is not a valid URL: check the port, and percent-encode any # / ? or % in the password',
  )

const pool = strictObject({
  size: wholeNumber(1).default(10).describe('Connections to each server for queries and writes.'),
  exports: wholeNumber(1).default(4).describe('Further connections to each server, for exports alone.'),
  queue: wholeNumber(0).default(1000).describe('Requests that may wait for a connection. More get 503.'),
  queueTimeoutMs: wholeNumber(1).default(5000).describe('The longest wait for a connection.'),
})

const log = strictObject({
  level: word(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  requests: word(['all', 'failed', 'none'])
    .default('failed')
    .describe('Which requests get a line. A failed one has a status of 500 or more.'),
  slowQueryMs: wholeNumber(0)
    .default(1000)
    .describe('Statements that take this long are logged, without their values.'),
})

/** The settings that decide how pgwhere runs, and never what it answers. */
export const operationShape = {
  databaseUrl: connectionUrl.optional().describe('The primary. TLS is set here, with `sslmode`.'),
  replicas: z.array(connectionUrl).default([]).describe('Streaming replicas that share the reads.'),
  replicaLagMs: wholeNumber(1).default(30_000).describe('A replica further behind than this gets no reads.'),
  preparedStatements: flag
    .default(true)
    .describe('False leaves nothing on a connection between transactions, as a pooler needs.'),
  pool: pool.prefault({}),
  schemaPollMs: wholeNumber(0).default(3000).describe('How often to look for schema changes. 0 never looks.'),
  shutdownTimeoutMs: wholeNumber(0).default(25_000).describe('How long requests in flight get to finish.'),
  log: log.prefault({}),
  metrics: flag.default(true).describe('Serves Prometheus metrics at /metrics.'),
  compression: flag.default(false).describe('Compresses responses for callers that accept it.'),
}

export type OperationSettings = z.output<z.ZodObject<typeof operationShape>>
