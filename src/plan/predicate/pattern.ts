// The operators that compile to `like`.
import { type Operator, operatorTable } from '../../language/operators.js'
import { invalidValue } from '../../model/coerce/value.js'
import { quoted } from '../../model/errors.js'
import { replacer } from '../../model/long-text.js'
import { itself, longText, onceIfLong } from '../../model/slices.js'
import { types } from '../../model/types.js'
import { networkFamily } from '../../model/types/network.js'
import { rangeFamily } from '../../model/types/range.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression, Folding, Parameter, Predicate } from '../ir/nodes.js'
import { isTrusted, type Planning } from '../planning.js'
import { blank, blankIfNegated } from './blank.js'
import { type Criterion, textOperand } from './criterion.js'
import { foldingFor } from './folding.js'
import { hasIndexOnLower, possibleTexts } from './pattern-forms.js'

const withWildcardsEscaped = replacer({ '\\': '\\\\', '%': '\\%', _: '\\_' })

/** The marks that SQL strips from both sides when accents are ignored. */
const combiningMarks = '\\u0300-\\u036f'

/** `contains`, `startsWith` and `endsWith`, which ignore case by default. */
export function planSubstring(
  criterion: Criterion,
  of: Expression,
  before: string,
  after: string,
): Predicate {
  const text = textOperand(criterion)
  if (criterion.operator === 'contains' && [rangeFamily, networkFamily].includes(of.type.family))
    warnIfNothingFound(
      criterion,
      'operator',
      `"contains" searches the text of this ${of.type.display}. To find those that hold a value, use "has".`,
    )
  const pattern = bindPattern(criterion, text, () => before + withWildcardsEscaped(text) + after)
  return likeCondition(criterion, of, pattern, {
    ...onceIfLong(text, () => foldingFor(criterion, of.type, true, [text])),
    addsUnfolded: false,
  })
}

export function planLike(criterion: Criterion, of: Expression, ignoreCaseByDefault: boolean): Predicate {
  const text = textOperand(criterion)
  const folding = foldingFor(criterion, of.type, ignoreCaseByDefault, [text])
  // PostgreSQL would refuse this only on the rows that match up to there, and so tell of withheld ones.
  if (endsWithEscape(text, folding.ignoreAccents)) {
    throw invalidValue(
      'A pattern cannot end with its escape character.',
      `${criterion.pointer}/value`,
      'Write \\\\ for a backslash.',
    )
  }
  if (!operatorTable[criterion.operator].negates && !/[%_]/.test(text))
    warnIfNothingFound(
      criterion,
      'value',
      `Without a wildcard, "${criterion.operator}" must match the whole text. Use "contains", or write ${quoted(`%${text}%`)} (in a URL, % is %25).`,
    )
  // Folding may change the number of characters, as when İ becomes an i and a dot, and `_` counts them.
  const addsUnfolded = (folding.ignoreCase || folding.ignoreAccents) && text.includes('_')
  return likeCondition(criterion, of, bindPattern(criterion, text, itself), { ...folding, addsUnfolded })
}

function warnIfNothingFound({ scope, pointer }: Criterion, key: string, hint: string): void {
  if (!isTrusted(scope)) scope.planning.warnings.addIfNothingFound(`${pointer}/${key}`, hint)
}

function likeCondition(
  { scope }: Criterion,
  of: Expression,
  { pattern, parameter }: BoundPattern,
  folding: Folding,
): Predicate {
  const operator = folding.ignoreCase ? 'ilike' : 'like'
  const condition: Predicate = {
    kind: 'pattern',
    negated: false,
    of: normalJson(of),
    operator,
    pattern: parameter,
    folding: hasIndexOnLower(scope.planning, of, folding) ? { ...folding, asLower: true } : folding,
    possibleTexts: possibleTexts(of.type, pattern),
  }
  if ((folding.ignoreAccents ? beyondWildcardsAndMarks : /[^%]/).test(pattern)) return condition
  return pattern.includes('%') ? blank(condition) : blankIfNegated(condition)
}

const beyondWildcardsAndMarks = new RegExp(`[^${combiningMarks}%]`)

function endsWithEscape(pattern: string, ignoreAccents: boolean): boolean {
  let escapes = 0
  for (let at = pattern.length - 1; at >= 0; at--) {
    const code = pattern.charCodeAt(at)
    if (code === 0x5c) escapes++
    else if (!ignoreAccents || code < 0x300 || code > 0x36f) break
  }
  return escapes % 2 === 1
}

interface BoundPattern {
  readonly operator: Operator
  readonly text: string
  readonly pattern: string
  readonly parameter: Parameter
}

/** A search looks for one word in many fields, and a copy of a long word for each could fill the heap. */
const lastLong = new WeakMap<Planning, BoundPattern>()

function bindPattern(
  { scope: { planning }, operator }: Criterion,
  text: string,
  toPattern: (text: string) => string,
): BoundPattern {
  const last = lastLong.get(planning)
  if (last?.operator === operator && last.text === text) return last
  const pattern = onceIfLong(text, toPattern)
  const bound = { operator, text, pattern, parameter: planning.bind(types.text, pattern) }
  if (text.length >= longText) lastLong.set(planning, bound)
  return bound
}
