// What the translator is given for one request, and what it gives back.
import type { PageInfo } from '../language/answers.js'
import type { AggregateRequest, QueryRequest } from '../request/read.js'
import type { Budget } from './budget.js'
import type { EntityModel } from './entity-model.js'

/** A GET, of its own or as a part of a batch. */
export interface ODataRequest {
  /** The absolute URL of the service root, with its closing slash. */
  readonly root: string
  /** The decoded segments after the root. */
  readonly path: readonly string[]
  /** The query string as it was sent. */
  readonly query: string
  readonly accept: string | undefined
  readonly prefer: string | undefined
}

export interface ODataResponse {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly body: string
}

export interface RowsPage {
  /** JSON text. */
  readonly rows: string
  readonly page: PageInfo
}

/** The caller's way to the database: common requests, to which policies and limits apply as on any route. */
export interface Backend {
  readonly entities: EntityModel
  readonly budget: Budget
  /** The server's, for a request that names none. */
  readonly timeZone: string
  query(resource: string, request: QueryRequest): Promise<RowsPage>
  aggregate(resource: string, request: AggregateRequest): Promise<RowsPage>
}
