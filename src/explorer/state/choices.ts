// The values that can be offered without asking the server.

import { type Operator, operatorTable } from '../../language/operators.js'
import { type FieldType, isDated } from './fields.js'

/** The values to choose from, for a type that has only a few. */
export function choicesOf(type: FieldType | undefined): string[] | undefined {
  return type?.kind === 'boolean' ? ['true', 'false'] : type?.enum
}

const periods = [
  ...['today', 'yesterday', 'last7Days', 'last30Days', 'next7Days'],
  ...['Week', 'Month', 'Quarter', 'Year'].flatMap((unit) => [`this${unit}`, `last${unit}`]),
].map((value) => ({ value, label: value.replace(/[A-Z]|\d+/g, ' $&').toLowerCase() }))

/** Undefined unless the operator takes a period. */
export function periodsFor(operator: Operator, type: FieldType | undefined): typeof periods | undefined {
  return operatorTable[operator].group === 'within' && isDated(type) ? periods : undefined
}
