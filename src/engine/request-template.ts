// Splits a small request into its inputs, whose values change from one request to the next, and a text for the rest.
import { findOperator, isQuantifier, operandOf } from '../language/operators.js'
import { type Filter, isFilterList } from '../model/filter.js'
import { isList, isRecord, scalarText } from '../model/values.js'

const maxInputs = 32
const maxListLength = 64
const maxValueLength = 1000
const maxTemplateLength = 4000

/** The conditions of a filter whose value is one scalar or a short list of them, in the order of their planning. */
export function inputsOf(filter: Filter | undefined, inputs: object[] = []): object[] {
  if (typeof filter !== 'object' || filter === null || inputs.length >= maxInputs) return inputs
  if (isFilterList(filter)) for (const part of filter) inputsOf(part, inputs)
  else if ('and' in filter) inputsOf(filter.and, inputs)
  else if ('or' in filter) inputsOf(filter.or, inputs)
  else if ('not' in filter) inputsOf(filter.not, inputs)
  else {
    const { field, value, valueField } = filter
    const operator = findOperator(filter.operator)
    if (!operator || typeof field !== 'string' || valueField !== undefined) return inputs
    if (isQuantifier(operator)) inputsOf(value as Filter | undefined, inputs)
    else if (operandOf(operator) !== 'nothing' && isSmall(value)) inputs.push(filter)
  }
  return inputs
}

function isSmall(value: unknown): boolean {
  const isShort = (item: unknown): boolean => (scalarText(item)?.length ?? Infinity) <= maxValueLength
  return isList(value) ? value.length <= maxListLength && value.every(isShort) : isShort(value)
}

/**
 * A text that is the same for two requests only if they differ in nothing but the values of their inputs. Undefined
 * for a long request, and for one that holds anything but plain JSON outside its inputs.
 */
export function templateOf(request: unknown, inputs: readonly object[]): string | undefined {
  let text = ''
  function add(part: unknown): boolean {
    if (text.length > maxTemplateLength) return false
    if (typeof part === 'string') text += `${part.length}"${part}`
    else if (typeof part === 'number') text += Object.is(part, -0) ? '-0,' : `${part},`
    else if (typeof part === 'boolean' || part === null || part === undefined) text += `${part},`
    else if (isList(part)) {
      text += '['
      if (!part.every(add)) return false
      text += ']'
    } else if (isRecord(part)) {
      text += '{'
      for (const key in part) {
        add(key)
        if (key === 'value' && inputs.includes(part)) text += isList(part[key]) ? '*' : '?'
        else if (!add(part[key])) return false
      }
      text += '}'
    } else return false
    return true
  }
  return add(request) && text.length <= maxTemplateLength ? text : undefined
}
