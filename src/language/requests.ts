import type { Operator } from './operators.js'

/** @param Name The operator's type. The server takes any text, as it also reads aliases and other cases. */
export interface Condition<Name = Operator, Text = string> {
  /** A list of fields takes a list of tuples, with `in` or `notIn`. */
  field: string | readonly string[]
  operator: Name
  /** For `any`, `all` and `none`, a filter on the related rows. */
  value?: unknown
  valueField?: string | undefined
  where?: JsonFilter<Name, Text> | Text | undefined
  caseSensitive?: boolean | undefined
  accentSensitive?: boolean | undefined
}

/** A list means "and". A text is an expression, or `field,operator,value`. */
export type Filter<Name = Operator> = JsonFilter<Name, string> | string

/** @param Text What else its parts may be. */
export type JsonFilter<Name = Operator, Text = never> =
  | Condition<Name, Text>
  | { and: readonly (JsonFilter<Name, Text> | Text)[] }
  | { or: readonly (JsonFilter<Name, Text> | Text)[] }
  | { not: JsonFilter<Name, Text> | Text }
  | readonly (JsonFilter<Name, Text> | Text)[]

type SortItem =
  string | { field: string; direction?: 'asc' | 'desc'; nulls?: 'first' | 'last'; where?: Filter }
type SelectItem = string | { field: string; as?: string; where?: Filter }

export interface Projection {
  select?: readonly SelectItem[] | undefined
  include?: readonly (string | Inclusion)[] | undefined
}

interface Inclusion extends Projection {
  field: string
  as?: string
  filter?: Filter | undefined
  sort?: readonly SortItem[] | undefined
  limit?: number
  offset?: number
}

export interface MatchRequest {
  filter?: Filter | undefined
  search?: string | undefined
  searchFields?: readonly string[] | undefined
  timeZone?: string | undefined
  /** The arguments of a stored function, by name. */
  args?: object | undefined
}

export interface CountRequest extends MatchRequest {
  count?: 'exact' | 'estimate' | 'none'
}

interface PagedRequest extends CountRequest {
  sort?: readonly SortItem[] | undefined
  limit?: number | undefined
  offset?: number | undefined
  page?: number | undefined
  pageSize?: number | undefined
}

export interface QueryRequest extends PagedRequest, Projection {
  after?: string | null | undefined
  before?: string | null | undefined
}

/** `limit` is the number of rows fetched at a time. */
export type IterateRequest = Omit<QueryRequest, 'offset' | 'page' | 'pageSize' | 'before' | 'count'>

export interface DistinctRequest extends PagedRequest {
  field: string
  where?: Filter
  sort?: readonly `${'' | '-'}${'value' | 'count'}`[]
}

export interface AggregateRequest extends PagedRequest {
  groupBy?: readonly SelectItem[]
  select?: readonly SelectItem[]
  having?: Filter
  totals?: boolean
}

/** One read of a batch. */
export type BatchedQuery<Resource = string> = { resource: Resource } & (
  | ({ action?: undefined } & QueryRequest)
  | ({ action: 'count' } & CountRequest)
  | ({ action: 'exists' } & MatchRequest)
  | ({ action: 'distinct' } & DistinctRequest)
  | ({ action: 'aggregate' } & AggregateRequest)
)

export interface ExportRequest extends MatchRequest, Projection {
  sort?: readonly SortItem[] | undefined
  format?: 'csv' | 'ndjson'
  escapeFormulas?: boolean
}

export interface RowRequest extends Projection, Pick<MatchRequest, 'args'> {
  timeZone?: string
}

export interface WriteOptions {
  /** Rolls back a write that touches more rows. */
  maxRows?: number
  /** Reports what would happen, and rolls back. */
  dryRun?: boolean
  timeZone?: string
}

interface WriteGuards extends WriteOptions {
  filter?: Filter | undefined
  /** Confirms that the write may reach every row. */
  all?: boolean
}

export type DeleteRequest = WriteGuards

export interface UpdateRequest extends WriteGuards {
  set?: object | undefined
  /** An expression for each column, read from the row as it was. */
  compute?: Readonly<Record<string, string | undefined>> | undefined
}

export interface UpsertRequest extends WriteGuards, Projection {
  rows: readonly object[]
  on?: readonly string[]
  ifExists?: 'update' | 'keep'
  update?: readonly string[]
  missing?: 'keep' | 'delete'
}

export interface WriteRequests {
  insert: { rows: readonly object[] } & WriteOptions & Projection
  upsert: UpsertRequest
  update: UpdateRequest
  delete: DeleteRequest
}

export type Operation<Resource = string> = {
  [Action in keyof WriteRequests]: { resource: Resource; action: Action } & Omit<
    WriteRequests[Action],
    'dryRun'
  >
}[keyof WriteRequests]
