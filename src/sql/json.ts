// Builds the answer's JSON inside PostgreSQL, so that rows pass through the server as text.
import { maxNameBytes } from '../model/limits.js'
import type { Model } from '../model/model.js'
import type { PgType } from '../model/types.js'
import { withOperators } from '../plan/ir/expressions.js'
import type { Expression, Output, OutputMember, RelatedRows, RowSource } from '../plan/ir/nodes.js'
import { outputMembers } from '../plan/projection/members.js'
import { isCheap } from './expression/call.js'
import { expressionSql } from './expression/expression.js'
import { concatenated } from './expression/functions.js'
import { aliasName, identifier, joined, literal, parameterSql, sql, type Sql } from './fragment.js'
import { hopSources, selectFrom } from './from.js'
import { type JoinedRows, joinPaths } from './optimize/joined-expressions.js'
import { orderTerm } from './paging/order.js'
import { nullSql } from './predicate/conditions.js'
import { fittingToShards, isOnOneShard } from './shards.js'

type BigNumbers = Model['bigNumbers']

interface Style {
  readonly bigNumbers: BigNumbers
  /** Uses no subquery that reads no table, as Citus restricts what those may hold. The text is the same. */
  readonly flat?: boolean
}

/** PostgreSQL's limit on a select list. */
const maxColumns = 1600
/** The alias of the small subqueries here. No plan reaches this number, and nested uses may shadow each other. */
const scratch = 999_999

/** The JSON text of a part of the answer, never null. */
export function outputSql(output: Output, bigNumbers: BigNumbers): Sql {
  return textSql(output, { bigNumbers })
}

/** Like `outputSql`, for a query that reads the rows' table itself, and so may run on each of Citus's shards. */
export function rowOutputSql(rowSource: RowSource, output: Output, bigNumbers: BigNumbers): Sql {
  return textSql(fittingToShards(rowSource)(output), { bigNumbers, flat: !isOnOneShard(rowSource) })
}

function textSql(output: Output, style: Style): Sql {
  if (output.kind === 'rows' || output.kind === 'expression' || (output.kind === 'object' && output.nullWith))
    return sql`coalesce(${jsonSql(output, style)}::text, 'null')`
  const shared = !style.flat && withSharedPaths(output, (rest) => textSql(rest, style))
  if (shared) return shared
  const members = outputMembers(output)
  return fitsRecord(members) && !style.flat
    ? sql`${objectJson(members, style)}::text`
    : objectText(members, style)
}

/** Like `outputSql`, but saves a subquery for each row. The caller appends `furtherFrom` to its `from` list. */
export function rowText(output: Output, bigNumbers: BigNumbers): { text: Sql; furtherFrom: Sql } {
  const style = { bigNumbers }
  const members = recordMembers(output)
  if (!members) return { text: textSql(output, style), furtherFrom: '' }
  return {
    text: 'row_to_json(j.*)::text',
    furtherFrom: sql`, lateral (select ${recordColumns(members, style)}) j`,
  }
}

/** An expression of type `json`. It is SQL's null where the answer has JSON's null. */
function jsonSql(output: Output, style: Style): Sql {
  if (output.kind === 'rows') return rowsJson(output, style)
  if (output.kind === 'expression') return valueJson(output.expression, style)
  const shared = !style.flat && withSharedPaths(output, (rest) => jsonSql(rest, style))
  if (shared) return shared
  const object = objectJson(outputMembers(output), style)
  return output.kind === 'object' && output.nullWith ? unlessNull(output.nullWith, object) : object
}

/** Builds an object over joins, if several of its values follow one path. */
function withSharedPaths(output: Output, build: (rest: Output) => Sql): Sql | undefined {
  const { from, joins, replaced } = joinedForOneRow(output)
  return joins.length > 0
    ? selectFrom([from], build(replaced(output))).limit(1, { skipBinding: true })
    : undefined
}

function joinedForOneRow(output: Output): JoinedRows {
  return joinPaths([{ table: sql`(select) o`, conditions: [] }], { reading: 'one', values: [output] })
}

function unlessNull(expression: Expression, json: Sql): Sql {
  return sql`(case when ${nullSql(expressionSql(expression), expression.type, false)} then ${json} end)`
}

/** Whether `row_to_json`, the quickest way, can build the object: its keys must be valid column names. */
function fitsRecord(members: readonly OutputMember[]): boolean {
  const isName = ({ key }: OutputMember): boolean =>
    typeof key === 'string' && key !== '' && Buffer.byteLength(key) <= maxNameBytes
  return members.length <= maxColumns && members.every(isName)
}

function recordMembers(output: Output): readonly OutputMember[] | undefined {
  const members =
    output.kind === 'columns' || (output.kind === 'object' && !output.nullWith)
      ? outputMembers(output)
      : undefined
  return members && fitsRecord(members) && joinedForOneRow(output).joins.length === 0 ? members : undefined
}

function recordColumns(members: readonly OutputMember[], style: Style): Sql {
  return joined(
    members.map(({ key, output }) => {
      const plain = output.kind === 'expression' && printsNatively(output.expression.type, style.bigNumbers)
      return sql`${plain ? expressionSql(output.expression) : jsonSql(output, style)} ${identifier(key as string)}`
    }),
  )
}

function objectJson(members: readonly OutputMember[], style: Style): Sql {
  if (style.flat || !fitsRecord(members)) return sql`${objectText(members, style)}::json`
  return sql`(select row_to_json(j.*) from (select ${recordColumns(members, style)}) j)`
}

/** Concatenated, as `json_build_object` takes 50 pairs at most. */
function objectText(members: readonly OutputMember[], style: Style): Sql {
  const pieces = members.flatMap(({ key, output }, index) => [
    index === 0 ? `'{'` : `','`,
    typeof key === 'string' ? literal(JSON.stringify(key)) : parameterSql(key),
    `':'`,
    textSql(output, style),
  ])
  return concatenated([...pieces, `'}'`])
}

function rowsJson({ hops, many, where, order, limit, offset, row }: RelatedRows, style: Style): Sql {
  const members = recordMembers(row)
  const columns = members ? recordColumns(members, style) : sql`${jsonSql(row, style)} item`
  const rows = selectFrom(hopSources(hops), columns, [where])
  for (const key of order) rows.orderByRaw(sql`${orderTerm(expressionSql(key.expression), key)}`)
  // Knex takes no expression as a limit.
  const window = sql`(${rows}${offset ? sql` offset ${parameterSql(offset)}` : ''}${limit ? sql` limit ${parameterSql(limit)}` : ''}) j`
  if (many) return sql`array_to_json(array(select ${members ? 'j.*::record' : 'item'} from ${window}))`
  return sql`(select ${members ? 'row_to_json(j.*)' : 'item'} from ${window} limit 1)`
}

function valueJson(expression: Expression, style: Style): Sql {
  const { type } = expression
  const cell = expressionSql(expression)
  if (printsNatively(type, style.bigNumbers)) return sql`to_json(${cell})`
  const held: Expression = { kind: 'derived', alias: scratch, position: 0, type }
  if (!isCheap(expression) && !style.flat)
    return sql`(select ${valueJson(held, style)} from (select ${cell} c0 offset 0) ${aliasName(scratch)})`
  if (type.attributes)
    return unlessNull(expression, objectJson(outputMembers({ kind: 'expression', expression }), style))
  if (type.element) {
    const { castVia } = type.element.family
    const item = valueJson(withOperators({ ...held, type: type.element }), style)
    const list = sql`array_to_json(array(select ${item} from (select unnest(${cell}) c0) ${aliasName(scratch)}))`
    return sql`(case when array_ndims(${cell}) > 1 then to_json(${cell}${castVia === 'numeric' ? '::numeric[]' : ''}::text[]) when ${cell} is not null then ${list} end)`
  }
  const form = type.family.jsonForm(type, style.bigNumbers)
  const asString = sql`to_json(${cell}::text)`
  if (typeof form === 'string') return asString
  return sql`(case when ${form.numberWhen<Sql>(sql, cell)} then to_json(${cell}) else ${asString} end)`
}

/** Whether `to_json` gives the right JSON: no number that a browser would round, and no renamed part. */
function printsNatively(type: PgType, bigNumbers: BigNumbers): boolean {
  if (type.element) return printsNatively(type.element, bigNumbers)
  if (type.attributes)
    return type.attributes.every(
      (part) => part.name === part.sqlName && printsNatively(part.type, bigNumbers),
    )
  return type.alwaysNumber === true || type.family.jsonForm(type, bigNumbers) === 'native'
}
