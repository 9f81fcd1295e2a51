import type { RelationOrigin } from '../language/answers.js'
import type { Filter } from './filter.js'
import type { IndexKey } from './index-key.js'
import type { NameIndex } from './names.js'
import type { PgType, QualifiedName } from './types.js'

/**
 * Plans refer to model objects, and a plan's JSON is the key of the SQL cache. `toJSON` gives a short, stable name
 * there.
 */
interface PlanPart {
  toJSON(): string
}

export interface Column extends PlanPart {
  readonly kind: 'column'
  /** The name in requests and responses. */
  readonly name: string
  readonly sqlName: string
  /** Its `attnum`, which a rename keeps. */
  readonly number: number
  readonly type: PgType
  readonly nullable: boolean
  readonly hidden: boolean
  /** `stored` stands for any generation expression; the others for identity columns. */
  readonly generated: 'stored' | 'always' | 'byDefault' | undefined
  /** The SQL that fills the column when an insert omits it, its domain's default included. */
  readonly defaultSql: string | undefined
  /** An expression of a view, or a virtual generated column. Reading it runs SQL that may fail. */
  readonly computedOnRead: boolean
  readonly comment: string | undefined
  /** The text search configuration for `matches`, when it is not `simple`. */
  readonly textSearch: string | undefined
  /** Set for a `json` column that an index casts to `jsonb` in every row. */
  readonly indexedAsJsonb?: boolean | undefined
  /** Set for `tableoid` and `ctid`, which no index holds. */
  readonly system?: true
}

export interface ComputedField {
  readonly kind: 'computed'
  readonly name: string
  readonly definition:
    | { readonly filter: Filter }
    | { readonly field: string; readonly where?: Filter | undefined }
    | { readonly sql: string; readonly type: PgType }
    | { readonly function: RowFunction; readonly type: PgType }
  readonly textSearch: string | undefined
}

/** A stored function that takes one row of a table. */
export interface RowFunction extends QualifiedName {
  readonly rowType: PgType
}

export interface FunctionParameter {
  /** The name under `args`. */
  readonly name: string
  /** Undefined if a call can give it only by position. */
  readonly sqlName: string | undefined
  readonly type: PgType
  readonly hasDefault: boolean
  readonly variadic: boolean
}

/** The stored function behind a resource. */
export interface StoredFunction {
  readonly parameters: readonly FunctionParameter[]
  /** The SQL names of all that it returns, in order. */
  readonly columnNames: readonly string[]
  readonly returnsSet: boolean
}

/** A request's value for a parameter. */
export interface Argument {
  readonly parameter: FunctionParameter
  /** Its place among the request's bound values. */
  readonly index: number
  readonly byName: boolean
}

/** One join: the rows of `target` whose `to` columns equal the `from` columns. */
export interface Link {
  readonly from: readonly Column[]
  readonly target: Resource
  readonly to: readonly Column[]
  /** Which side holds the foreign key. */
  readonly holder: 'source' | 'target'
  /** One source row may reach several target rows. */
  readonly many: boolean
  /** Several source rows may reach one target row. */
  readonly shared: boolean
  /**
   * Whether a foreign key guarantees at all times that each child row has exactly one parent, unless its key is null.
   * False for a relation from the settings or with an `origin`, a `not valid` or deferrable key, and a table with child tables.
   */
  readonly enforced: boolean
  /** Set for `ancestors` and `descendants`, which follow the link again from each row that it reaches. */
  readonly recursive?: true
  /** Set when a stored function gives the target's rows for each source row. `from` and `to` are then empty. */
  readonly function?: RowFunction
  /** Set where Citus may keep the target's rows on another server than the source row. */
  readonly crossesShards?: true
}

export interface Relation {
  readonly kind: 'relation'
  /** The short name where it works, else the long one. */
  readonly name: string
  readonly longName: string
  /** Its other names, as the schema shows them. */
  readonly aliases: readonly string[]
  /** Unlikely singulars and plurals of its table's name, which work too. */
  readonly unlistedAliases: readonly string[]
  /** A key column without `_id`, such as `reports_to`. Where a column would not do, its name means the relation. */
  readonly keyColumn?: Column | undefined
  /** Undefined for a relation from a table's own foreign key, or from the settings. */
  readonly origin?: RelationOrigin | undefined
  /** It leads to a view that stands in for the table of a foreign key. */
  readonly toView?: boolean | undefined
  readonly target: Resource
  readonly many: boolean
  /** Two through a junction, else one. */
  readonly links: readonly [Link] | readonly [Link, Link]
}

export type Member = Column | ComputedField | Relation

/** The tie-breakers for rows that share a key, which inheriting tables and functions may give. */
export interface Inheritance {
  /** `tableoid` and `ctid`. Empty unless every role that runs requests may read them. */
  readonly rowId: readonly Column[]
  /** The visible columns that every such role may read. */
  readonly contents: readonly Column[]
}

export interface Index {
  readonly name: string
  readonly method: string
  /** The key columns in order; undefined for an expression or a column that the role cannot read. */
  readonly columns: readonly (Column | undefined)[]
  readonly keys: readonly IndexKey[]
  readonly operatorClasses: readonly string[]
  /** Whether it holds the first column's nulls below all values, against PostgreSQL's default. */
  readonly nullsLeast: boolean
  readonly unique: boolean
  readonly partial: boolean
}

export interface Policy {
  readonly filter: Filter
  /** The resource whose settings hold the policy, and whose fields it names. */
  readonly owner: Resource
}

/** How Citus stores a table, or the tables behind a view. */
export interface Distribution {
  /** False for a reference table, of which every server has all rows. */
  readonly sharded: boolean
  /** The column that decides a row's shard. A view has none, nor has a table with a single shard. */
  readonly column: Column | undefined
  /** Sharded tables with the same number keep rows with the same value in that column on one server. */
  readonly colocation: number | undefined
}

export type WriteAction = 'insert' | 'update' | 'delete'

export interface Resource extends PlanPart {
  /** The name in URLs. */
  readonly name: string
  readonly table: QualifiedName
  /** The table's OID, which a rename keeps. */
  readonly oid: number
  readonly kind: 'table' | 'view' | 'materializedView' | 'foreignTable' | 'partitionedTable' | 'function'
  /** Set when `table` names a function. */
  readonly function?: StoredFunction
  /** Set when these are the rows of another resource, as a function returns them. */
  readonly rowsOf?: Resource
  /** Set on the copy of a function's resource that a request plans with. */
  readonly arguments?: readonly Argument[]
  readonly comment: string | undefined
  readonly hidden: boolean
  /** Empty when there is none that callers may see. */
  readonly key: readonly Column[]
  /** What callers see: nothing hidden is in these five. */
  readonly columns: readonly Column[]
  readonly computed: readonly ComputedField[]
  readonly relations: readonly Relation[]
  readonly members: NameIndex<Member>
  /** Further names of relations, which are tried only when no member has the name. */
  readonly fallbacks: NameIndex<Relation>
  /** These three include hidden members, which policies and computed fields may use. */
  readonly allColumns: readonly Column[]
  readonly allMembers: NameIndex<Member>
  readonly allFallbacks: NameIndex<Relation>
  readonly indexes: readonly Index[]
  /** Where the extension `pg_trgm` is, if it is installed. Advice needs that to name an index's operator class. */
  readonly trigramSchema?: string | undefined
  /** For a view: the sets of columns that its query proves no two rows to share. They are no key, and only shorten a sort. */
  readonly uniqueColumnNumbers?: readonly (readonly number[])[] | undefined
  /** Whether the role may read `ctid` and `tableoid`, which tell apart rows without a key. */
  readonly hasRowIds: boolean
  /** Set when other tables inherit from this one. Its reads include their rows, which its unique indexes do not cover. Also set for a function's rows. */
  readonly inheritance: Inheritance | undefined
  /** Set where Citus plans the statements. It cannot follow most rewrites, and so gets the plainest SQL. */
  readonly distribution?: Distribution
  /** From the statistics, where there are any. */
  readonly estimatedRows: number | undefined
  /** Rows may be withheld from a caller, by a policy here or below a view, or by row-level security. */
  readonly restricted: boolean
  /** Its own policy, or else those of the tables that it inherits from. All must hold. */
  readonly policies: readonly Policy[]
  readonly searchFields: readonly string[] | undefined
  readonly writes: readonly WriteAction[]
  /** Whether triggers may change or skip what is written. */
  readonly triggers: boolean
  /** Whether rules rewrite its writes. */
  readonly rules: boolean
}
