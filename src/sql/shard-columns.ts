// Citus cannot follow a relation from rows that its coordinator has gathered, such as those of a page. So each shard
// works out what an answer needs of related rows, and the coordinator builds the JSON from those columns.
import type { Model } from '../model/model.js'
import type { Column } from '../model/resource.js'
import { type PgType, types } from '../model/types.js'
import type { Expression, Output, RowSource } from '../plan/ir/nodes.js'
import { columnsRead, mapChildren, type Node, type NodeMapper, someNode } from '../plan/ir/walk.js'
import { expressionSql } from './expression/expression.js'
import { columnSql, identifier, sql, type Sql } from './fragment.js'
import { rowOutputSql } from './json.js'
import { fittingToShards, isOnOneShard, readsShards } from './shards.js'

interface Split {
  /** The select list of the query that reads the table. */
  readonly columns: Sql[]
  /** The outputs, as they read those columns. */
  readonly outputs: Output[]
}

/** Without Citus, the columns are simply those of the table that the outputs read. */
export function splitAtShards(rowSource: RowSource, given: readonly Output[], model: Model): Split {
  const { resource, alias } = rowSource
  const fit = fittingToShards(rowSource)
  const computed = new Map<Column, Sql>()
  const compute = (type: PgType, value: Sql): Expression => {
    const name = `#shard${computed.size}`
    const column = {
      ...resource.allColumns[0],
      name,
      sqlName: name,
      type,
      nullable: true,
      computedOnRead: false,
    } as Column
    computed.set(column, sql`${value} ${identifier(name)}`)
    return { kind: 'column', alias, column, type }
  }
  const lift: NodeMapper = (child) => {
    const node: Node = child
    // SQL from the settings may hold a subquery.
    if (!readsShards(node) && !someNode(node, ({ kind }) => kind === 'sql')) return child
    if (node.kind === 'rows' || (node.kind === 'object' && node.nullWith)) {
      const json = sql`${rowOutputSql(rowSource, node, model.bigNumbers)}::json`
      return { kind: 'expression', expression: compute(types.json, json) } as typeof child
    }
    if (node.kind !== 'expression') return mapChildren(child, lift)
    return { ...child, expression: compute(node.expression.type, expressionSql(fit(node.expression))) }
  }
  const outputs = given.map(isOnOneShard(rowSource) ? fit : lift)
  const read = new Map(
    outputs.flatMap((output) => columnsRead(output, alias)).map((column) => [column.sqlName, column]),
  )
  return {
    columns: [...read.values()].map((column) => computed.get(column) ?? columnSql(alias, column)),
    outputs,
  }
}
