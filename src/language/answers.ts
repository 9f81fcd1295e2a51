// The JSON of the answers. The engine, the OpenAPI schemas and the client are all checked against these types.
import type { Operator } from './operators.js'

/** Something that follows the rules, but is probably not what was meant. */
export interface Warning {
  pointer: string
  hint: string
}

export interface Warned {
  /** Absent when there are none. */
  warnings?: Warning[]
}

export interface Page<Row> extends Warned {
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
  /** Missing indexes, each with its resource and the statement that creates it. */
  advice: { resource: string; reason: string; sql: string }[]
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
  /** The parameters, if the resource is a stored function. */
  args?: ArgumentDescription[]
  relations: RelationDescription[]
  /** The fields that the request's `select` names, in its order. */
  selected?: SelectedDescription[]
}

/** Any field that `select` takes: a column, a path, an aggregate or an expression. */
export interface SelectedDescription extends TypeDescription {
  /** As it was sent. */
  field: string
  /** The keys under which a row holds it. */
  path: string[]
  /** It goes through a to-many relation, so a row has a value for each related row. */
  many: boolean
}

export interface ArgumentDescription extends TypeDescription {
  name: string
  hasDefault: boolean
}

/** Whence a relation comes: a view's columns, the foreign keys of a table's partitions, or a column's name. */
export type RelationOrigin = 'view' | 'partitions' | 'inferred'

export interface RelationDescription {
  name: string
  longName: string
  resource: string
  many: boolean
  /** The junction table of a many-to-many relation. */
  via?: string
  /** For a foreign key of this resource: each of its fields, with the related resource's field that it refers to. */
  foreignKey?: Record<string, string>
  /** Present if every row has this related row, and no policy can withhold it. */
  required?: true
  /** Further names. One that a field has too means the relation in an include, and before a dot. */
  aliases?: string[]
  /** Absent for a relation from a table's own foreign key, or from the settings. */
  origin?: RelationOrigin
}

export interface SchemaDescription {
  resources: ResourceDescription[]
  /** The setting of that name. Release 1.0.0 does not send it. */
  bigNumbers?: 'auto' | 'string'
}
