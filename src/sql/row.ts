// The statements for one row by its key, with its ETag, and for an export.
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { ExportPlan } from '../plan/export.js'
import type { Alias, RowSource } from '../plan/ir/nodes.js'
import { mapOrder } from '../plan/ir/walk.js'
import type { RowPlan } from '../plan/row.js'
import { aliasName, joined, sql, type Sql } from './fragment.js'
import { fenced, resourceSource, selectFrom } from './from.js'
import { outputSql, rowText } from './json.js'
import { leadingIndex } from './optimize/indexes.js'
import { withLeftJoins } from './optimize/joined-expressions.js'
import { orderTerm } from './paging/order.js'
import { withinLimit } from './paging/page.js'
import { ownColumn, sortableRows } from './paging/sorted-rows.js'
import { splitAtShards } from './shard-columns.js'
import { fittedRows, fittingToShards } from './shards.js'

/** A digest of the row's visible columns, equal in every process. */
export function etagSql(resource: Resource, alias: Alias): Sql {
  return digestSql(ownColumnsSql(resource, alias))
}

/**
 * The row's digest and, unless they are too long, the bytes behind it in base64. Their MD5 is left to the caller,
 * as `md5()` fails on a server in FIPS mode.
 */
export function digestsSql({ resource, alias, where }: RowSource, model: Model): Sql {
  const row = selectFrom(
    [resourceSource(resource, alias, where)],
    sql`${ownColumnsSql(resource, alias)} body`,
  )
  const bytes = sql`encode(${bytesSql(withinLimit('body', model))}, 'base64')`
  return sql`select ${digestSql('body')}, ${bytes} from ${row.limit(1, { skipBinding: true })} r`
}

function ownColumnsSql(resource: Resource, alias: Alias): Sql {
  return outputSql({ kind: 'columns', resource, alias }, 'auto')
}

function digestSql(text: Sql): Sql {
  return sql`encode(sha256(${bytesSql(text)}), 'hex')`
}

function bytesSql(text: Sql): Sql {
  return sql`convert_to(${text}, getdatabaseencoding())`
}

/** The row's JSON (null if it is too long) and its digest. */
export function rowSql(plan: RowPlan, model: Model): Sql {
  const { resource, alias, where } = fittedRows(plan.rowSource)
  const output = fittingToShards(plan.rowSource)(plan.output)
  const { text, furtherFrom } = rowText(output, model.bigNumbers)
  const bodyIsDigested = output.kind === 'columns' && model.bigNumbers === 'auto'
  const columns = sql`${text} body${bodyIsDigested ? '' : sql`, ${etagSql(resource, alias)} etag`}`
  const source = resourceSource(resource, alias, where)
  const row = selectFrom([{ ...source, table: sql`${source.table}${furtherFrom}` }], columns).limit(1, {
    skipBinding: true,
  })
  return sql`select ${withinLimit('body', model)}, ${bodyIsDigested ? digestSql('body') : 'etag'} from ${row} r`
}

/** Every matching row in order, with one JSON text for each cell. */
export function exportSql({ rowSource, order, cells }: ExportPlan, model: Model): Sql {
  const { resource, alias, where } = fittedRows(rowSource)
  const source = resourceSource(resource, alias, where)
  const { columns, outputs } = splitAtShards(rowSource, cells, model)
  // In an index's order, the first rows are sent before the rest is read.
  const reading = leadingIndex(resource, [ownColumn(order[0])]) ? 'first' : 'all'
  const { root, joins, keys, replaced } = sortableRows(
    source,
    mapOrder(order, fittingToShards(rowSource)),
    reading,
    resource.distribution ? [] : outputs,
  )
  const texts = joined(outputs.map((cell) => outputSql(replaced(cell), model.bigNumbers)))
  const rows = selectFrom(
    [withLeftJoins(root, joins)],
    resource.distribution ? joined([...columns, '1 "#"']) : texts,
  )
  for (const key of keys) rows.orderByRaw(sql`${orderTerm(key.fragment, key)}`)
  // Without the fence, Citus would sort the rows of a subquery within each shard only.
  return resource.distribution ? sql`select ${texts} from ${fenced(rows)} ${aliasName(alias)}` : rows
}
