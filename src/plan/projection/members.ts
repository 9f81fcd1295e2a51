import { attributeExpression, columnExpression } from '../ir/expressions.js'
import type { Output, OutputMember } from '../ir/nodes.js'

/** The members of an object, a row of all columns or a composite value. */
export function outputMembers(output: Exclude<Output, { kind: 'rows' }>): readonly OutputMember[] {
  if (output.kind === 'object') return output.members
  const values =
    output.kind === 'columns'
      ? output.resource.columns.map(
          (column) => [column.name, columnExpression(output.alias, column)] as const,
        )
      : (output.expression.type.attributes ?? []).map(
          (part) => [part.name, attributeExpression(output.expression, part)] as const,
        )
  return values.map(([key, expression]) => ({ key, output: { kind: 'expression', expression } }))
}
