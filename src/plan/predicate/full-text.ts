// `matches`. PostgreSQL's web search syntax has no prefixes and takes one configuration, so for more than that the
// text is split into its terms here.
import { limitExceeded } from '../../model/limits.js'
import { types } from '../../model/types.js'
import type { Expression, Predicate, SearchTerm } from '../ir/nodes.js'
import { spend } from '../planning.js'
import { blankIfNegated, isBlankText } from './blank.js'
import { type Criterion, textOperand } from './criterion.js'

const prefix = /[^\s"*-]\*+(?:[\s"]|$)/
/** A word or a quoted phrase, after the signs that negate it. */
const term = /(-[-\s]*)?(?:"([^"]*)"?|([^\s"]+)|$)/g

export function planFullText(
  criterion: Criterion,
  of: Expression,
  { textSearch }: { readonly textSearch?: string | undefined },
): Predicate {
  const { planning } = criterion.scope
  const { asciiTextSearch, unicodeCollation } = planning.model
  const text = textOperand(criterion)
  const configurations = textSearch ? [textSearch] : (of.type.filledBy ?? ['simple'])
  const lowersFirst = asciiTextSearch && of.type.kind !== 'other' && /[\u0080-\uffff]/.test(text)
  const condition: Predicate = {
    kind: 'matches',
    negated: false,
    of,
    query: planning.bind(types.text, text),
    configurations,
    alternatives: configurations.length > 1 || prefix.test(text) ? planTerms(criterion, text) : undefined,
    collation: lowersFirst ? unicodeCollation : undefined,
  }
  return isBlankText(criterion.value) ? blankIfNegated(condition) : condition
}

/** The terms, in the groups that `or` separates. Each counts as a condition. */
function planTerms({ scope, pointer }: Criterion, text: string): SearchTerm[][] | undefined {
  const { planning } = scope
  const { limits } = planning.model
  const found: RegExpExecArray[] = []
  for (const match of text.matchAll(term)) {
    if ((match[2] ?? match[3]) !== undefined && found.push(match) > limits.conditions)
      throw limitExceeded(limits, 'conditions', 'The number of words', `${pointer}/value`)
  }
  if (found.length === 0) return undefined
  spend(scope, 'conditions', found.length - 1, `${pointer}/value`)
  let group: SearchTerm[] = []
  const groups = [group]
  for (const [index, [, signs = '', phrase, word]] of found.entries()) {
    if (signs === '' && word?.toLowerCase() === 'or' && group.length > 0 && index < found.length - 1) {
      groups.push((group = []))
      continue
    }
    const words = phrase ?? word ?? ''
    const query = planning.bind(types.text, words.trim().split(/\s+/).map(operand).join(' <-> '))
    group.push({ query, negated: signs.split('-').length % 2 === 0, hasPrefix: prefix.test(words) })
  }
  return groups
}

/** A word in the syntax of `to_tsquery`, which refuses an empty one. */
function operand(word: string): string {
  return `'${word.replaceAll('*', ' ').replace(/['\\]/g, '$&$&') || ' '}'${prefix.test(word) ? ':*' : ''}`
}
