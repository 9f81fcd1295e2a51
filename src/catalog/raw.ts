// The shape of the JSON that the query in introspect.ts returns.

import type { Index } from '../model/resource.js'
import type { QualifiedName } from '../model/types.js'
import type { RawCitus } from './citus.js'
import type { RawIndexKeys } from './index-keys.js'

/** What `pg_catalog` says, before any setting applies. */
export interface RawCatalog {
  readonly schemas: readonly string[]
  readonly trigramSchema: string | null
  /** The schemas that hold a table or a view which the role may read. */
  readonly readableSchemas: readonly string[]
  readonly tables: readonly RawTable[]
  /** Empty unless the settings serve functions. */
  readonly functions: readonly RawFunction[]
  readonly types: readonly RawType[]
  readonly collations: readonly RawCollation[]
  readonly foreignKeys: readonly RawForeignKey[]
  /** The partitions of the tables that have a partition with a foreign key of its own. */
  readonly partitions: readonly RawPartition[]
  readonly dependencies: readonly RawDependency[]
  readonly inheritance: readonly RawInheritance[]
  /** Those of all schemas, as a served view may read any other. */
  readonly views: readonly RawView[]
  readonly rowSecurity: readonly RawRowSecurity[]
  /** Their names by their OIDs. */
  readonly textSearchConfigurations: Readonly<Record<number, string>>
  readonly asciiTextSearch: boolean
  /** The types that the settings name; null for one that does not exist. */
  readonly namedTypes: Readonly<Record<string, number | null>>
  readonly unicode: boolean
  /** Set where the extension is installed. */
  readonly citus?: RawCitus
}

export interface RawAttribute {
  readonly name: string
  readonly type: number
  readonly modifier: number
  readonly display: string
  readonly collation: number
}

interface RawColumn extends RawAttribute {
  readonly number: number
  readonly notNull: boolean
  readonly generated: 'stored' | 'always' | 'byDefault' | null
  /** Whether it is a virtual generated column, which is computed on each read. */
  readonly virtual: boolean
  readonly defaultSql: string | null
  readonly indexedAsJsonb?: boolean
  /** For a generated `tsvector`, its expression as a `pg_node_tree`. */
  readonly generation?: string | null
  readonly comment: string | null
}

type RawIndex = Omit<Index, 'columns' | 'keys'> & RawIndexKeys

export interface RawTable extends QualifiedName {
  readonly id: number
  readonly kind: 'r' | 'v' | 'm' | 'f' | 'p'
  readonly comment: string | null
  readonly rowSecurity: boolean
  readonly hasRowIds: boolean
  /** Whether tables other than partitions inherit from it. It may stay true for a while after the last is dropped. */
  readonly hasDescendants: boolean
  /** For a table with descendants: the roles that have `select` on some columns, but not on the whole table. */
  readonly columnGrants: readonly { readonly role: string; readonly columns: readonly number[] }[] | null
  /** Negative before the first `analyze`. */
  readonly estimatedRows: number
  readonly triggers: boolean
  /** The arguments of each `tsvector_update_trigger`, in hex, with a zero byte after each. */
  readonly textSearchTriggers?: readonly string[]
  readonly rules: boolean
  /** Only those that the role may read. */
  readonly columns: readonly RawColumn[] | null
  readonly indexes: readonly RawIndex[] | null
}

export interface RawType extends QualifiedName {
  readonly id: number
  readonly form: string
  readonly category: string
  readonly display: string
  /** For a domain, the OID of its base type. */
  readonly base: number
  readonly modifier: number
  readonly notNull: boolean
  readonly element: number
  /** For a range or a multirange, the OID of its bounds' type. */
  readonly subtype: number | null
  readonly delimiter: string
  /** The OID of the table or view whose row type it is. */
  readonly rowOf: number | null
  /** The schema of its default B-tree operator class, if it has one with the usual operators. */
  readonly orderSchema: string | null
  readonly labels: readonly string[] | null
  readonly attributes: readonly RawAttribute[] | null
}

export interface RawFunction extends QualifiedName {
  readonly id: number
  /** False for a volatile function, a procedure, an aggregate and a window function. */
  readonly isStable: boolean
  /** Whether the role may call it. */
  readonly isGranted: boolean
  readonly inExtension: boolean
  readonly returnsSet: boolean
  /** How many of its last input parameters have a default. */
  readonly defaults: number
  readonly comment: string | null
  /** Its result first, with the mode `r`. The other modes are those of `proargmodes`. A missing name is empty. */
  readonly slots: readonly RawSlot[]
}

export interface RawSlot extends RawAttribute {
  readonly mode: 'r' | 'i' | 'o' | 'b' | 'v' | 't'
}

export interface RawCollation extends QualifiedName {
  readonly id: number
  readonly deterministic: boolean
  readonly locale: string
}

export interface RawForeignKey {
  readonly table: number
  readonly columns: readonly number[]
  readonly target: number
  readonly targetColumns: readonly number[]
  /** Whether the key holds for every row: it is validated, not deferrable, and neither table has child tables. */
  readonly enforced: boolean
}

/** A partition, or a table made with `inherits`. */
export interface RawInheritance {
  readonly child: number
  readonly parent: number
  /** Set when the child has been detached since the catalog was last loaded. */
  readonly ended?: boolean
  /** The parent, or a table above it, had row-level security while the link lasted. */
  readonly underRowSecurity?: boolean
}

interface RawPartition {
  readonly id: number
  /** Its topmost parent. */
  readonly root: number
  readonly isLeaf: boolean
  /** The root's number for each of its columns, which may be in another order; null for a dropped one. */
  readonly rootColumns: readonly (number | null)[]
}

interface RawView {
  readonly id: number
  readonly materialized: boolean
  /** Its query as a `pg_node_tree`, if it is served or a served view reads it. */
  readonly tree: string | null
}

/** A table that has row-level security. */
interface RawRowSecurity {
  readonly id: number
  /** Whether it applies to the role that connects. */
  readonly active: boolean
  /** The views that read it as an owner to whom it does not apply. */
  readonly bypassingViews: readonly number[]
}

/** The view `reader` selects from the table or view `source`. */
export interface RawDependency {
  readonly reader: number
  readonly source: number
  /** The numbers of the columns that it uses, or null if it may use any. */
  readonly columns: readonly number[] | null
}
