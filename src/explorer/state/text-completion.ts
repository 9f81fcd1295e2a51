// What may come next in a filter's text or in an expression.

import { findOperator, isQuantifier, operatorsIn } from '../../language/operators.js'
import { choicesOf, periodsFor } from './choices.js'
import { complete, type Suggestion } from './completion.js'
import { resolve, type ResourceContext } from './fields.js'
import { quoteText, spellOperator } from './filter-text.js'
import { operatorLabel, operatorsFor } from './operators.js'

const tokenPattern = /'(?:[^']|'')*'?|(?:"[^"]*"?|[\p{L}\p{N}_.])+|[<>=!]+|\S/gu
const isName = (token: string): boolean => /^["\p{L}_]/u.test(token)
const isConnective = (token: string): boolean => /^(and|or|not|where)$/i.test(token)

/** @param typed The text before the caret. A suggestion's `text` replaces all of it. */
export function completeText(outer: ResourceContext, typed: string): Suggestion[] {
  const tokens = [...(typed.match(tokenPattern) ?? [])]
  const last = tokens.at(-1) ?? ''
  const isOpen = typed.endsWith(last) && (isName(last) || /^'(?:[^']|'')*$/.test(last))
  const word = isOpen ? (tokens.pop() ?? '') : ''
  const before = typed.slice(0, typed.length - word.length)
  const [field = '', previous = ''] = [tokens.at(-2), tokens.at(-1)]
  const scope = innermostScope(outer, tokens)
  const offer = (options: (readonly [text: string, note: string])[]): Suggestion[] =>
    options
      .filter(([text]) => text.toLowerCase().startsWith(word.toLowerCase()))
      .map(([label, note]) => ({ text: `${before}${label} `, label, note, unfinished: false }))

  const operator = findOperator(previous)
  if (operator && !operatorsIn('null', 'empty').includes(operator)) {
    const type = resolve(scope, field)?.type
    const values =
      periodsFor(operator, type)?.map(({ value, label }) => [quoteText(value), label] as const) ??
      choicesOf(type)?.map((value) => [type?.enum ? quoteText(value) : value, ''] as const)
    if (values || word === '') return offer(values ?? [])
  } else if (/^(["'\p{L}\p{N}_]|\))/u.test(previous) && !isConnective(previous)) {
    if (!/\s$/.test(before)) return []
    const target = isName(previous) && !findOperator(field) ? resolve(scope, previous) : undefined
    const operators = operatorsFor(target)
      .filter((name) => !isQuantifier(name))
      .map((name) => [spellOperator(name), operatorLabel(name, target?.type)] as const)
    const connectives = [['and', ''] as const, ['or', ''] as const]
    return offer(target ? operators : previous === ')' ? [...connectives, ...operators] : connectives)
  }
  if (word.startsWith("'")) return []
  return [...complete(scope, word, false), ...quantifiersAfter(scope, word)].map((option) => ({
    ...option,
    text: before + option.text,
  }))
}

function quantifiersAfter(scope: ResourceContext, word: string): Suggestion[] {
  const [, path = '', wanted = ''] = /^(.*)\.(\w*)$/s.exec(word) ?? []
  const target = resolve(scope, path)
  return operatorsIn('quantifier')
    .filter((name) => target?.resource && target.many && name.startsWith(wanted))
    .map((name) => ({
      text: `${path}.${name}(`,
      label: `${name}(…)`,
      note: operatorLabel(name, undefined),
      unfinished: true,
    }))
}

/** Within `pets.any(`, names are those of a pet. */
function innermostScope(outer: ResourceContext, tokens: string[]): ResourceContext {
  const open: ResourceContext[] = []
  for (const [at, token] of tokens.entries()) {
    if (token === ')') open.pop()
    if (token !== '(') continue
    const scope = open.at(-1) ?? outer
    const path = /^(.*)\.(any|all|none)$/is.exec(tokens[at - 1] ?? '')?.[1]
    open.push({ ...scope, resource: resolve(scope, path ?? '')?.resource ?? scope.resource })
  }
  return open.at(-1) ?? outer
}
