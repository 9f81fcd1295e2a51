// pgwhere as a library: the read requests, and `where` for a knex builder, without an HTTP server.

import type { Knex } from 'knex'
import type { z } from 'zod'
import type { ModelSettings } from './config/model.js'
import type { OperationSettings } from './config/operation.js'
import { parseSettings, type SettingsInput } from './config/settings.js'
import { knexDatabase } from './database/knex-database.js'
import { aggregate, distinct } from './engine/aggregation.js'
import { withDatabase } from './engine/create.js'
import type { Engine, RequestContext } from './engine/engine.js'
import { type Page as PageText, pageJson } from './engine/page.js'
import { query } from './engine/query.js'
import { openService } from './engine/service.js'
import { addWhere } from './engine/where.js'
import type { Page } from './language/answers.js'
import type { AggregateRequest, DistinctRequest, Filter, QueryRequest } from './language/requests.js'
import { PgwhereError, SettingsError } from './model/errors.js'
import { limitExceeded, type Limits } from './model/limits.js'
import type { Claims } from './model/values.js'
import { Warnings } from './model/warnings.js'
import { respellPointer, withWarnings } from './request/error-pointer.js'
import { maxBrackets } from './request/json.js'
import { parseRequest } from './request/parse.js'
import { aggregateSchema, distinctSchema, existsSchema, querySchema } from './request/read.js'
import { refuseOversized } from './request/size.js'

type HttpSetting = 'metrics' | 'compression' | 'shutdownTimeoutMs'

export type PgwhereOptions = Pick<
  SettingsInput,
  Exclude<keyof (ModelSettings & OperationSettings), HttpSetting>
> & {
  /** Runs on the application's own pool, which pgwhere never closes. */
  knex?: Knex
}

interface QueryOptions {
  /** A knex or a transaction to run this request on. */
  knex?: Knex
  /** The caller's claims, for policies. */
  claims?: Claims
}

interface WhereOptions {
  claims?: Claims
  timeZone?: string
  /** The builder's name for the resource's table, if it has an alias. */
  alias?: string
}

type Row = Record<string, unknown>

/** Each read takes what its route takes, gives what it gives, and throws a `PgwhereError` where it would refuse. */
export interface Pgwhere {
  query<Result = Row>(resource: string, request?: QueryRequest, options?: QueryOptions): Promise<Page<Result>>
  distinct<Value = unknown>(
    resource: string,
    request: DistinctRequest,
    options?: QueryOptions,
  ): Promise<Page<{ value: Value; count: number }>>
  aggregate<Result = Row>(
    resource: string,
    request?: AggregateRequest,
    options?: QueryOptions,
  ): Promise<Page<Result> & { totals?: Partial<Result> }>
  /** Adds a filter, and the resource's policy, to a builder over its table. Returns that builder. */
  where<Builder extends Knex.QueryBuilder>(
    builder: Builder,
    resource: string,
    filter: Filter,
    options?: WhereOptions,
  ): Builder
  /** Reads the catalog now, as after a migration. */
  reload(): Promise<void>
  close(): Promise<void>
}

/** Reads a database's catalog, and answers criteria without an HTTP server. */
export async function createPgwhere({ knex, ...given }: PgwhereOptions): Promise<Pgwhere> {
  const settings = parseSettings(given)
  if (settings.databaseRole !== undefined) {
    throw new SettingsError(
      'databaseRole',
      'The library takes no role.',
      'Set it in a transaction, and pass that as knex.',
    )
  }
  const service = await openService({ ...settings, hostSetsRole: true }, { knex })

  function reader<Request>(
    schema: z.ZodType<Request>,
    read: (engine: Engine, resource: string, request: Request, context: RequestContext) => Promise<PageText>,
  ): <Answer>(resource: string, request?: unknown, options?: QueryOptions) => Promise<Answer> {
    return async (resource, sent = {}, { knex: own, claims } = {}) => {
      try {
        const request = checked(schema, sent, settings.limits)
        const database = own && knexDatabase(own, settings.limits)
        const context = { claims, startedAt: Date.now(), warnings: new Warnings() }
        const page = await service.read((engine) =>
          read(database ? withDatabase(engine, database) : engine, resource, request, context),
        )
        return JSON.parse(withWarnings(pageJson(page), context.warnings, sent)) as never
      } catch (error) {
        throw respellPointer(error, sent)
      }
    }
  }

  return {
    query: reader(querySchema, query),
    distinct: reader(distinctSchema, distinct),
    aggregate: reader(aggregateSchema, aggregate),
    where(builder, resource, filter, { claims, timeZone, alias } = {}) {
      // The builder may be an update, where a lost filter would mean every row.
      if (!filter)
        throw new PgwhereError('invalid_request', 'The filter is missing.', {
          hint: 'For all rows, pass [].',
        })
      const request = checked(existsSchema, { filter, timeZone }, settings.limits)
      addWhere(service.engine, resource, request, { claims }, builder, alias)
      return builder
    },
    reload: () => service.reload(),
    close: () => service.close(),
  }
}

/** An application may pass on what its own callers sent, so it meets the limits of a request body. */
function checked<Request>(schema: z.ZodType<Request>, sent: unknown, limits: Limits): Request {
  refuseTooDeep(sent, limits)
  refuseOversized(sent, limits)
  return parseRequest(schema, sent)
}

function refuseTooDeep(node: unknown, limits: Limits, depth = 0): void {
  if (typeof node !== 'object' || node === null) return
  if (depth > maxBrackets) throw limitExceeded(limits, 'depth', 'The nesting')
  for (const child of Object.values(node)) refuseTooDeep(child, limits, depth + 1)
}
