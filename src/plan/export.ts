import { isNumeric } from '../model/types.js'
import type { ExportRequest } from '../request/read.js'
import type { Output, RowSource, SortKey } from './ir/nodes.js'
import { planSort } from './paging/sort.js'
import { type Planning, type Scope, withNames } from './planning.js'
import { guardOrder } from './policy/barrier.js'
import { outputMembers } from './projection/members.js'
import { planProjection } from './projection/projection.js'
import { planRowSource } from './row-source.js'

export interface ExportPlan {
  readonly kind: 'export'
  readonly rowSource: RowSource
  readonly order: readonly SortKey[]
  /** Each becomes one JSON text in a result row. */
  readonly cells: readonly Output[]
}

export interface FlatColumn {
  readonly path: readonly string[]
  readonly output: Output
  /** Whether the column holds numbers. A long one comes as a JSON string, and must not be escaped as a formula. */
  readonly numeric: boolean
}

export function planExport(
  scope: Scope,
  request: ExportRequest,
): { plan: ExportPlan; columns: FlatColumn[] } {
  const output = planProjection(scope, request)
  const columns =
    request.format === 'ndjson' ? [{ path: [], output, numeric: false }] : flatten(scope.planning, output)
  const named = withNames(scope, request.select, '/select')
  const plan: ExportPlan = {
    kind: 'export',
    rowSource: planRowSource(named, request),
    order: guardOrder(scope, planSort(named, request.sort, '/sort')),
    cells: columns.map((column) => column.output),
  }
  return { plan, columns }
}

/** One column for each value in a row. Under a to-many relation it holds the list of those values. */
function flatten(planning: Planning, output: Output): FlatColumn[] {
  if (output.kind === 'rows') {
    return flatten(planning, output.row).map((column) => ({
      ...column,
      output: { ...output, row: column.output },
    }))
  }
  if (output.kind === 'expression' && !output.expression.type.attributes) {
    return [{ path: [], output, numeric: isNumeric(output.expression.type) }]
  }
  return outputMembers(output).flatMap(({ key, output: member }) => {
    const name = typeof key === 'string' ? key : (JSON.parse(String(planning.values[key.index])) as string)
    return flatten(planning, member).map((column) => ({ ...column, path: [name, ...column.path] }))
  })
}
