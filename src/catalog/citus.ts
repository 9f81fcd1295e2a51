// What Citus's own catalog says of the tables. A database without the extension is never asked.
import type { Link, Resource } from '../model/resource.js'
import type { Session } from '../model/statement.js'
import type { Mutable, ResourceDraft } from './draft.js'
import type { RawCatalog } from './raw.js'
import { dependentsOf } from './views.js'

export interface RawCitus {
  readonly tables: readonly {
    readonly id: number
    /** The name of the distribution column. */
    readonly column: string | null
    /** Null for a reference table, and for a local one that Citus knows of. */
    readonly colocation: number | null
  }[]
  /** The views that Citus itself has made, some of them in `public`. */
  readonly ownViews: readonly number[]
}

const citus = `
  select json_build_object(
    'tables', array(
      select json_build_object('id', logicalrelid::oid::int8,
        'column', (select attname from pg_attribute
          where attrelid = logicalrelid and attnum = substring(partkey from ':varattno ([0-9]+)')::int),
        'colocation', case when partmethod <> 'n' or repmodel <> 't' and colocationid <> 0 then colocationid end)
      from pg_catalog.pg_dist_partition),
    'ownViews', array(
      select objid::int8 from pg_depend join pg_extension e on e.oid = refobjid and e.extname = 'citus'
      where classid = 'pg_class'::regclass and refclassid = 'pg_extension'::regclass and deptype = 'e'))`

export async function readCitus(session: Session): Promise<RawCitus> {
  const [row] = await session.run({ text: citus, values: [] })
  return JSON.parse(row?.[0] ?? '') as RawCitus
}

/** Gives a `distribution` to Citus's tables and to the views over them, and hides Citus's own views unless they are listed. */
export function describeDistribution(drafts: readonly ResourceDraft[], catalog: RawCatalog): void {
  if (!catalog.citus) return
  const tables = new Map(catalog.citus.tables.map((table) => [table.id, table]))
  // A materialized view keeps its rows on the coordinator.
  const materialized = new Set(catalog.views.flatMap((view) => (view.materialized ? view.id : [])))
  const reads = catalog.dependencies.filter(({ reader }) => !materialized.has(reader))
  const onWorkers = dependentsOf(reads, tables.keys())
  const sharded = dependentsOf(
    reads,
    catalog.citus.tables.flatMap(({ id, colocation }) => (colocation === null ? [] : id)),
  )
  for (const { table, resource, settings } of drafts) {
    if (!settings && catalog.citus.ownViews.includes(table.id)) resource.hidden = true
    if (!onWorkers.has(table.id)) continue
    const { column, colocation } = tables.get(table.id) ?? {}
    resource.distribution = {
      sharded: sharded.has(table.id),
      column: resource.allColumns.find(({ sqlName }) => sqlName === column),
      colocation: colocation ?? undefined,
    }
    // The coordinator's own table is empty, and its statistics say so.
    resource.estimatedRows = undefined
  }
}

/** Call it once the relations are made. */
export function markLinksAcrossShards(resources: readonly Resource[]): void {
  for (const resource of resources.filter(({ relations }) => relations.length > 0)) {
    for (const { links } of resource.relations) {
      for (const [at, link] of links.entries()) {
        if (crossesShards(at === 0 ? resource : links[0].target, link))
          (link as Mutable<Link>).crossesShards = true
      }
    }
  }
}

/** Where a view is sharded is not known, so its links are left for Citus to judge. */
function crossesShards({ distribution: near }: Resource, { from, to, target }: Link): boolean {
  const far = target.distribution
  if (!far?.sharded) return false
  if (!near?.sharded) return true
  if (near.colocation === undefined || far.colocation === undefined) return false
  if (near.colocation !== far.colocation) return true
  return (
    far.column !== undefined && !to.some((column, at) => column === far.column && from[at] === near.column)
  )
}
