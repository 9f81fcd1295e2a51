// The client's public interface. create.ts implements it.

import type {
  Explanation,
  Page,
  ResourceDescription,
  SchemaDescription,
  Warned,
  WriteAnswers,
} from '../language/answers.js'
import type { Changes, Checked, Validated } from './checked.js'
import type { AnySchema, Part } from './paths.js'
import type { GroupOf, RowOf, TotalsOf, ValueOf } from './rows.js'
import type { CallOptions, PreconditionOptions } from './transport.js'
import type * as Requests from '../language/requests.js'
import type * as Sources from './sources.js'

type Name<S> = keyof S & string
type None = Record<never, never>

/** The values of the key's columns in order; a single one needs no list. */
type Key<S, R> =
  Part<S, R, 'key'> extends infer Values extends readonly unknown[]
    ? Values extends readonly []
      ? never
      : Readonly<Values> | (Values extends readonly [unknown, unknown, ...unknown[]] ? never : Values[0])
    : never

/** A row with its ETag. */
interface Tagged<Row> {
  data: Row
  /** For `ifMatch`. */
  etag: string
}

type CheckedOperations<S, List> = {
  [I in keyof List]: List[I] extends {
    resource: infer R
    action: infer A extends keyof Requests.WriteRequests
  }
    ? Checked<S, R, List[I], Extract<Requests.Operation, { action: A }>>
    : never
}

type Results<S, List> = {
  -readonly [I in keyof List]: List[I] extends {
    resource: infer R
    action: infer A extends keyof Requests.WriteRequests
  }
    ? WriteAnswers<RowOf<S, R, List[I]>>[A]
    : never
}

interface ReadAnswers<S, R, Q> {
  query: Page<RowOf<S, R, Q>>
  count: { total: number; totalIsExact: boolean } & Warned
  exists: { exists: boolean } & Warned
  distinct: Page<{ value: Single<ValueOf<S, R, Q['field' & keyof Q]>>; count: number }>
  aggregate: Page<GroupOf<S, R, Q>> & { totals?: TotalsOf<S, R, Q> }
}

type CheckedQueries<S, List> = {
  [I in keyof List]: List[I] extends { resource: infer R; action: infer A extends string }
    ? Checked<S, R, List[I], Extract<Requests.BatchedQuery, { action: A }>, 'sort'>
    : Checked<
        S,
        List[I]['resource' & keyof List[I]],
        List[I],
        Extract<Requests.BatchedQuery, { action?: undefined }>
      >
}

type ReadResults<S, List> = {
  -readonly [I in keyof List]: ReadAnswers<S, List[I]['resource' & keyof List[I]], List[I]>[List[I] extends {
    action: infer A extends keyof ReadAnswers<S, never, never>
  }
    ? A
    : 'query']
}

/** `S` is the `Database` interface that `pgwhere types` writes. */
export interface Client<S = AnySchema> {
  /** Describes every resource. */
  schema(options?: CallOptions): Promise<SchemaDescription>
  describe(resource: Name<S>, options?: CallOptions): Promise<ResourceDescription>

  query<R extends Name<S>, const Q extends Requests.QueryRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.QueryRequest>,
    options?: CallOptions,
  ): Promise<Page<RowOf<S, R, Q>>>
  /** Every matching row, fetched a page at a time as the loop asks for them. */
  iterate<R extends Name<S>, const Q extends Requests.IterateRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.IterateRequest>,
    options?: CallOptions,
  ): AsyncGenerator<RowOf<S, R, Q>, void>
  get<R extends Name<S>, const Q extends Requests.RowRequest = None>(
    resource: R,
    key: Key<S, R>,
    request?: Checked<S, R, Q, Requests.RowRequest>,
    options?: CallOptions,
  ): Promise<Tagged<RowOf<S, R, Q>>>
  count<R extends Name<S>, const Q extends Requests.CountRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.CountRequest>,
    options?: CallOptions,
  ): Promise<ReadAnswers<S, R, Q>['count']>
  exists<R extends Name<S>, const Q extends Requests.MatchRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.MatchRequest>,
    options?: CallOptions,
  ): Promise<ReadAnswers<S, R, Q>['exists']>
  distinct<R extends Name<S>, const Q extends Requests.DistinctRequest>(
    resource: R,
    request: Checked<S, R, Q, Requests.DistinctRequest, 'sort'>,
    options?: CallOptions,
  ): Promise<ReadAnswers<S, R, Q>['distinct']>
  aggregate<R extends Name<S>, const Q extends Requests.AggregateRequest>(
    resource: R,
    request: Checked<S, R, Q, Requests.AggregateRequest, 'sort'>,
    options?: CallOptions,
  ): Promise<ReadAnswers<S, R, Q>['aggregate']>
  /** Answers the queries from one snapshot. */
  read<const List extends readonly Requests.BatchedQuery<Name<S>>[]>(
    request: { queries: Validated<List, CheckedQueries<S, List>>; timeZone?: string | undefined },
    options?: CallOptions,
  ): Promise<{ results: ReadResults<S, List> } & Warned>
  /** The response is not yet read, so its body can be streamed. */
  export<R extends Name<S>, const Q extends Requests.ExportRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.ExportRequest>,
    options?: CallOptions,
  ): Promise<Response>
  explain<R extends Name<S>, const Q extends Requests.QueryRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Requests.QueryRequest>,
    options?: CallOptions,
  ): Promise<Explanation>

  /** Inserts a row or a list of rows, and answers in the same form. */
  insert<R extends Name<S>, const Sent extends object>(
    resource: R,
    rows: Validated<
      Sent,
      Sent extends readonly unknown[] ? { [I in keyof Sent]: Changes<S, R, Sent[I]> } : Changes<S, R, Sent>
    >,
    options?: CallOptions,
  ): Promise<{ data: Sent extends readonly unknown[] ? RowOf<S, R>[] : RowOf<S, R> }>
  patch<R extends Name<S>, const Sent extends object>(
    resource: R,
    key: Key<S, R>,
    changes: Validated<Sent, Changes<S, R, Sent>>,
    options?: PreconditionOptions,
  ): Promise<Tagged<RowOf<S, R>>>
  delete<R extends Name<S>>(resource: R, key: Key<S, R>, options?: PreconditionOptions): Promise<void>
  upsert<R extends Name<S>, const Q extends Requests.UpsertRequest>(
    resource: R,
    request: Checked<S, R, Q, Requests.UpsertRequest>,
    options?: CallOptions,
  ): Promise<WriteAnswers<RowOf<S, R, Q>>['upsert']>
  updateWhere<R extends Name<S>, const Q extends Requests.UpdateRequest>(
    resource: R,
    request: Checked<S, R, Q, Requests.UpdateRequest>,
    options?: CallOptions,
  ): Promise<{ updated: number } & Warned>
  deleteWhere<R extends Name<S>, const Q extends Requests.DeleteRequest>(
    resource: R,
    request: Checked<S, R, Q, Requests.DeleteRequest>,
    options?: CallOptions,
  ): Promise<{ deleted: number } & Warned>
  /** Runs the operations in one transaction. */
  write<const List extends readonly Requests.Operation<Name<S>>[]>(
    request: { operations: Validated<List, CheckedOperations<S, List>> } & Requests.WriteOptions,
    options?: CallOptions,
  ): Promise<{ results: Results<S, List> } & Warned>

  /** AG Grid's `datasource`, or its `serverSideDatasource`. */
  agGridSource<R extends Name<S>, const Q extends Sources.SourceRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Sources.SourceRequest>,
    options?: Sources.AgGridOptions<RowOf<S, R, Q>>,
  ): Sources.AgGridSource<RowOf<S, R, Q>>
  /** MUI X Data Grid's `dataSource`. */
  muiSource<R extends Name<S>, const Q extends Sources.SourceRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Sources.SourceRequest>,
    options?: Sources.MuiOptions,
  ): Sources.MuiSource<Record<string, unknown>>
  /** A function from TanStack Table's state to its rows. */
  tanstackSource<R extends Name<S>, const Q extends Sources.SourceRequest = None>(
    resource: R,
    request?: Checked<S, R, Q, Sources.SourceRequest>,
  ): Sources.TanstackSource<RowOf<S, R, Q>>
}

/** `distinct` lists the elements of an array. */
type Single<Type> = Type extends readonly (infer Element)[] ? Element | null : Type
