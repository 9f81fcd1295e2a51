// What other APIs and languages call the operators. These are not accepted, only used for hints.
import { findOperator, type Operator } from './operators.js'

const otherSpellings: Partial<Record<Operator, string>> = {
  eq: 'equals equal equalto is exact ===',
  ne: 'notequals notequal notequalto isnot not !==',
  lt: 'less lessthan before',
  lte: 'le lteq lessorequal lessthanorequal lessthanorequalto =<',
  gt: 'greater greaterthan after',
  gte: 'ge gteq greaterorequal greaterthanorequal greaterthanorequalto since =>',
  in: 'oneof anyof isanyof',
  notIn: 'nin noneof',
  between: 'range inrange',
  contains: 'includes icontains substring',
  startsWith: 'beginswith starts prefix',
  endsWith: 'ends suffix',
  regex: 'regexp ~',
  isNull: 'null missing',
  isNotNull: 'notnull exists',
  isEmpty: 'empty blank',
  any: 'some',
  all: 'every',
}

export function guessOperator(sent: string): Operator | undefined {
  const word = sent
    .slice(0, 50)
    .toLowerCase()
    .replace(/[\s_$-]/g, '')
  const [other] = Object.entries(otherSpellings).find(([, words]) => words.split(' ').includes(word)) ?? []
  return findOperator(other ?? word)
}
