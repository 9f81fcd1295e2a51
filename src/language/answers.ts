// The JSON of the answers. The engine, the OpenAPI schemas and the client are all checked against these types.
import type { Operator } from './operators.js'

export interface Page<Row> {
  data: Row[]
  page: PageInfo
}

export interface PageInfo {
  limit: number
  offset: number
  /** Null under `count: "none"`, which is the default with a cursor. */
  total: number | null
  totalIsExact: boolean
  hasMore: boolean
  next: string | null
  previous: string | null
  /** This and `pages` are present when the request has `page`. */
  number?: number
  pages?: number | null
}

export interface Explanation {
  sql: string
  bindings: unknown[]
  plan: unknown
  /** Missing indexes, each with the statement that creates it. */
  advice: { reason: string; sql: string }[]
}

export interface WriteAnswers<Row> {
  insert: { data: Row[] }
  upsert: {
    data: Row[]
    outcomes: ('inserted' | 'updated' | 'unchanged')[]
    inserted: number
    updated: number
    unchanged: number
    deleted: number
  }
  update: { updated: number }
  delete: { deleted: number }
}

export interface TypeDescription {
  /** As PostgreSQL spells it. */
  type: string
  /** The kind of type, such as `integer`, `text`, `timestamptz`, `enum` or `array`. */
  kind: string
  enum?: string[]
  element?: TypeDescription
  fields?: (TypeDescription & { name: string })[]
}

export interface FieldDescription extends TypeDescription {
  name: string
  nullable: boolean
  /** The database fills it, as an identity or a generated column. */
  generated: boolean
  hasDefault: boolean
  computed: boolean
  comment: string | null
  operators: Operator[]
}

export interface ResourceDescription {
  name: string
  kind: string
  comment: string | null
  key: string[]
  writes: ('insert' | 'update' | 'delete')[]
  fields: FieldDescription[]
  relations: RelationDescription[]
}

export interface RelationDescription {
  name: string
  longName: string
  resource: string
  many: boolean
  /** The junction table of a many-to-many relation. */
  via?: string
}

export interface SchemaDescription {
  resources: ResourceDescription[]
}
