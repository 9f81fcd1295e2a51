// Translates expressions: a value to the text of a field, and a condition to a filter.
//
// OData's logic has three values, and pgwhere's two. So a condition is translated for the outcome that is wanted, true
// or false, and a row for which it is null is in neither filter.
import { quoted } from '../../model/errors.js'
import { invalid, notServed } from '../errors.js'
import type { Binary, Comparator, Expression, Lambda, Options, Path } from '../syntax/tree.js'
import { isNumber, primitive, type PrimitiveKind } from '../types.js'
import { itemOf, someItem } from './array-items.js'
import { compare, isAmong, isNull } from './comparison.js'
import { allOf, always, anyOf, type Filter, negated, never } from './filter.js'
import {
  arithmeticValue,
  callValue,
  checkedArguments,
  itemCount,
  misfit,
  negatedValue,
  nullValue,
  textTests,
} from './functions.js'
import { enter, follow, fromFrame, leave, type RelatedRows, type Scope, startOf } from './scope.js'
import { searchFilter } from './search.js'
import { fieldOf, filterText, literalValue, type Value } from './value.js'

export function translateValue(scope: Scope, node: Expression): Value {
  const value = valueOf(scope, node)
  // Some translations repeat an operand, so nesting them could double the text at each level.
  scope.budget.spend('bodyBytes', value.text.length)
  return value
}

function valueOf(scope: Scope, node: Expression): Value {
  const translate = (part: Expression): Value => translateValue(scope, part)
  if (node.kind === 'literal') return literalValue(node)
  if (node.kind === 'path') return pathValue(scope, node.path)
  if (node.kind === 'count') return countValue(scope, node.path, node.options)
  if (node.kind === 'negate') return negatedValue(translate(node.of))
  if (node.kind === 'arithmetic')
    return arithmeticValue(node.operator, translate(node.left), translate(node.right))
  if (node.kind === 'call' && node.name === 'case') return caseValue(scope, node.args)
  if (node.kind === 'call' && !textTests.has(node.name)) return callValue(node.name, node.args.map(translate))
  const whenTrue = filterText(translateCondition(scope, node))
  const type = primitive('boolean')
  if (node.kind === 'comparison' || node.kind === 'in')
    return { text: `(${whenTrue})`, type, nullable: false }
  const whenFalse = filterText(translateCondition(scope, node, false))
  return { text: `case(${whenTrue}, true, ${whenFalse}, false)`, type, nullable: true }
}

function pathValue(scope: Scope, path: Path): Value {
  const [index, rest] = startOf(scope, path)
  const found = follow(scope.frames[index]!, rest)
  if ('type' in found) {
    if (index === scope.frames.length - 1 || found.literal) return found
    return { text: fromFrame(scope, index, found.text), type: found.type, nullable: found.nullable }
  }
  throw invalid(
    `${quoted(path.join('/'))} is a navigation property, and no value.`,
    found.many ? 'Follow it with /any(x:…), /all(x:…) or /$count.' : 'Follow it with a slash and a property.',
  )
}

/** The collection at a path, and the scope of the row that the path starts from. */
function collectionAt(scope: Scope, path: Path): [Value | RelatedRows, Scope] {
  const [index, rest] = startOf(scope, path)
  const found = follow(scope.frames[index]!, rest)
  if ('type' in found ? found.type.kind !== 'collection' : !found.many)
    throw invalid(`${quoted(path.join('/'))} is no collection.`)
  return [found, leave(scope, index)]
}

/** The filter that the `$filter` and `$search` of related rows make, in the scope of those rows. */
export function relatedFilter(scope: Scope, { filter, search }: Options): Filter | undefined {
  const { set } = scope.frames[scope.current]!
  const parts = [
    ...(filter ? [translateCondition(scope, filter)] : []),
    ...(search ? [searchFilter(set!, search)] : []),
  ]
  return parts.length > 0 ? allOf(parts) : undefined
}

function countValue(scope: Scope, path: Path, options: Options): Value {
  const [found, start] = collectionAt(scope, path)
  let text: string
  if ('type' in found) {
    if (options.filter || options.search) throw notServed('A count of some of the items of an array')
    text = itemCount(found).text
  } else {
    const where = relatedFilter(enter(start, { set: found.set, values: new Map() }), options)
    text = `count(${found.text}${where ? ` where ${filterText(where)}` : ''})`
    if (found.owner) text = `if(${found.owner} is null, null, ${text})`
  }
  return { text: fromFrame(scope, start.frames.length - 1, text), type: primitive('integer'), nullable: true }
}

function caseValue(scope: Scope, args: readonly Expression[]): Value {
  if (args.length === 0) throw invalid('case takes a condition and a value at least.')
  const results: Value[] = []
  const texts = args.map((part, index) => {
    if (index % 2 === 0) return filterText(translateCondition(scope, part))
    results.push(translateValue(scope, part))
    return fieldOf(results.at(-1)!)
  })
  const types = results.map(({ type }) => type).filter(({ kind }) => kind !== 'null')
  const [first] = types
  if (!first) return nullValue
  const kinds = new Set(types.map(({ kind }) => kind))
  if (kinds.size > 1 && !types.every(isNumber)) throw misfit('case', types)
  const kind: PrimitiveKind = kinds.has('float') ? 'float' : kinds.has('decimal') ? 'decimal' : 'integer'
  return {
    text: `case(${texts.join(', ')})`,
    type: isNumber(first) ? primitive(kind) : first,
    nullable: true,
  }
}

/** The rows for which an expression is `wanted`. */
export function translateCondition(scope: Scope, node: Expression, wanted = true): Filter {
  const translate = (part: Expression): Value => translateValue(scope, part)
  const twoValued = (filter: Filter): Filter => (wanted ? filter : negated(filter))
  if (node.kind === 'not') return translateCondition(scope, node.of, !wanted)
  if (node.kind === 'and' || node.kind === 'or') {
    const parts = node.operands.map((operand) => translateCondition(scope, operand, wanted))
    return (node.kind === 'and') === wanted ? allOf(parts) : anyOf(parts)
  }
  if (node.kind === 'comparison') return twoValued(comparisonFilter(scope, node))
  if (node.kind === 'in') return twoValued(isAmong(translate(node.of), node.list))
  if (node.kind === 'inCollection') {
    const [item, collection] = [translate(node.of), translate(node.collection)]
    if (collection.type.kind !== 'collection') throw misfit('in', [item.type, collection.type])
    return twoValued(someItem(collection, compare('eq', itemOf(collection), item)))
  }
  if (node.kind === 'lambda') return lambdaFilter(scope, node, wanted)
  if (node.kind === 'call' && textTests.has(node.name))
    return textFilter(node.name, node.args.map(translate), wanted)
  const value = translate(node)
  if (value.type.kind === 'null') return never
  if (value.type.kind !== 'boolean') {
    const hint = wanted ? undefined : '"not" binds tighter than a comparison, so write not (a eq b).'
    throw invalid(`A condition must be true or false, and not of type ${value.type.name}.`, hint)
  }
  if (value.literal) return value.text === String(wanted) ? always : never
  return { field: value.text, operator: 'eq', value: wanted }
}

function comparisonFilter(scope: Scope, { operator, left, right }: Binary<string, Comparator>): Filter {
  const [subject, other] = left.kind === 'literal' ? [right, left] : [left, right]
  if ((operator === 'eq' || operator === 'ne') && other.kind === 'literal') {
    const signed = (filter: Filter): Filter => (operator === 'eq' ? filter : negated(filter))
    // `contains(a,'b') eq true` stays a condition, which an index can serve.
    if (other.type === 'boolean' && subject.kind === 'call' && textTests.has(subject.name))
      return signed(translateCondition(scope, subject, other.text === 'true'))
    if (other.type === 'null' && subject.kind === 'path') {
      const [index, rest] = startOf(scope, subject.path)
      const found = follow(scope.frames[index]!, rest)
      if (!('type' in found) && !found.many)
        return signed(filterFromFrame(scope, index, { field: found.text, operator: 'isNull' }))
    }
  }
  return compare(operator, translateValue(scope, left), translateValue(scope, right))
}

function textFilter(name: string, sent: readonly Value[], wanted: boolean): Filter {
  const args = checkedArguments(name, sent, { parameters: ['text', 'text'] })
  const [subject, part] = args as [Value, Value]
  if (args.some(({ type }) => type.kind === 'null')) return never
  const operand = part.literal ? { value: part.text } : { valueField: part.text }
  const holds = { field: fieldOf(subject), operator: textTests.get(name)!, ...operand, caseSensitive: true }
  if (wanted) return holds
  return allOf([
    negated(holds),
    ...args.filter(({ nullable }) => nullable).map((value) => negated(isNull(value))),
  ])
}

function lambdaFilter(scope: Scope, lambda: Lambda, wanted: boolean): Filter {
  const [found, start] = collectionAt(scope, lambda.path)
  return filterFromFrame(scope, start.frames.length - 1, quantified(start, found, lambda, wanted))
}

/** Tests a filter of the frame at `index` from the innermost frame. */
function filterFromFrame(scope: Scope, index: number, filter: Filter): Filter {
  if (index === scope.frames.length - 1) return filter
  const field = fromFrame(scope, index, filterText(filter))
  scope.budget.spend('bodyBytes', field.length)
  return { field, operator: 'eq', value: true }
}

function quantified(scope: Scope, found: Value | RelatedRows, lambda: Lambda, wanted: boolean): Filter {
  const { quantifier, variable, body } = lambda
  const frame =
    'type' in found
      ? { set: undefined, variable, values: new Map([['', itemOf(found)]]) }
      : { set: found.set, variable, values: new Map() }
  const each = body && translateCondition(enter(scope, frame), body)
  let holds: Filter
  if (!('type' in found)) holds = { field: found.text, operator: quantifier, value: each }
  else if (!each) holds = { field: itemCount(found).text, operator: 'gt', value: 0 }
  else holds = quantifier === 'any' ? someItem(found, each) : negated(someItem(found, negated(each)))
  const outcome = wanted ? holds : negated(holds)
  return 'type' in found || !found.owner
    ? outcome
    : allOf([outcome, { field: found.owner, operator: 'isNotNull' }])
}
