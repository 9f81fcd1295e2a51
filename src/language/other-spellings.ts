// What other APIs and languages call the operators and functions. These are not accepted, only used for hints.
import type { FunctionName } from './functions.js'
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
  const word = plainWord(sent)
  return findOperator(usualName(otherSpellings, word) ?? word)
}

const otherFunctionNames: Partial<Record<FunctionName, string>> = {
  avg: 'average mean',
  sum: 'total',
  min: 'minimum',
  max: 'maximum',
  countDistinct: 'distinct unique',
  list: 'arrayagg stringagg groupconcat',
  lower: 'tolower lowercase',
  upper: 'toupper uppercase',
  length: 'len size',
  substring: 'substr left',
  coalesce: 'ifnull isnull nvl',
  ceil: 'ceiling',
  startOf: 'datetrunc trunc',
  now: 'getdate currenttimestamp',
  today: 'currentdate',
}

export function guessFunction(sent: string): string | undefined {
  return usualName(otherFunctionNames, plainWord(sent))
}

function plainWord(sent: string): string {
  return sent
    .slice(0, 50)
    .toLowerCase()
    .replace(/[\s_$-]/g, '')
}

function usualName(table: Readonly<Record<string, string>>, word: string): string | undefined {
  return Object.entries(table).find(([, words]) => words.split(' ').includes(word))?.[0]
}
