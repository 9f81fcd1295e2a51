// Parses `$apply`, a sequence of transformations.
import { quoted } from '../../model/errors.js'
import { invalid, notServed } from '../errors.js'
import {
  parseAlias,
  parseCompute,
  parseExpression,
  parseOrder,
  parsePath,
  parseRowCount,
} from './expression.js'
import type { Scanner } from './scanner.js'
import { parseSearch } from './search.js'
import type { AggregateItem, AggregateMethod, Transformation } from './tree.js'

/** What each transformation has in its brackets. */
const parsers = new Map<string, (scanner: Scanner) => Transformation>([
  ['filter', (scanner) => ({ kind: 'filter', condition: parseExpression(scanner) })],
  ['search', (scanner) => ({ kind: 'search', search: parseSearch(scanner, true) })],
  ['compute', (scanner) => ({ kind: 'compute', items: parseCompute(scanner) })],
  ['orderby', (scanner) => ({ kind: 'orderby', items: parseOrder(scanner) })],
  ['skip', (scanner) => ({ kind: 'skip', count: parseRowCount(scanner) })],
  ['top', (scanner) => ({ kind: 'top', count: parseRowCount(scanner) })],
  [
    'aggregate',
    (scanner) => ({ kind: 'groupby', paths: [], items: scanner.list(() => parseAggregate(scanner)) }),
  ],
  ['groupby', parseGroupBy],
  ['concat', parseConcat],
])

const unserved =
  /^(?:(?:top|bottom)(?:count|sum|percent)|(?:outer)?join|nest|addnested|expand|ancestors|descendants|traverse)$|\./

export function parseApply(scanner: Scanner): Transformation[] {
  return scanner.list((): Transformation => {
    scanner.budget.spend('conditions')
    const name = scanner.expect(/[\w.]+/y, 'a transformation')
    if (name === 'identity') return { kind: 'identity' }
    const parse = parsers.get(name)
    if (parse) return scanner.bracketed(() => parse(scanner))
    const hint = `Use one of: ${[...parsers.keys()].join(', ')}.`
    if (unserved.test(name)) throw notServed(`The transformation ${quoted(name)}`, hint)
    throw invalid(`There is no transformation ${quoted(name)}.`, hint)
  }, '/')
}

function parseConcat(scanner: Scanner): Transformation {
  const branches = scanner.list(() => parseApply(scanner))
  if (branches.length < 2) throw scanner.mistake('a second sequence')
  return { kind: 'concat', branches }
}

function parseGroupBy(scanner: Scanner): Transformation {
  const paths = scanner.bracketed(() =>
    scanner.list(() => {
      if (scanner.sees(/rollup(?:recursive)?\(/y)) throw notServed('A rollup')
      return parsePath(scanner)
    }),
  )
  if (!scanner.take(/[ \t]*,[ \t]*/y)) return { kind: 'groupby', paths, items: [] }
  const [inner, ...others] = parseApply(scanner)
  if (inner?.kind !== 'groupby' || inner.paths.length > 0 || others.length > 0)
    throw notServed('Anything but one aggregate within groupby', 'Put a filter before groupby, or after it.')
  return { ...inner, paths }
}

function parseAggregate(scanner: Scanner): AggregateItem {
  const alias = (): string => {
    if (scanner.sees(/[ \t]+from[ \t]/y)) throw notServed('"from" in an aggregate')
    return parseAlias(scanner)
  }
  if (scanner.take(/\$count\b/y)) return { method: 'count', path: [], alias: alias() }
  const expression = parseExpression(scanner)
  if (!scanner.take(/[ \t]+with[ \t]+/y)) {
    if (expression.kind === 'count' && Object.keys(expression.options).length === 0)
      return { method: 'count', path: expression.path, alias: alias() }
    throw scanner.mistake('"with"', 'Write an aggregate as: price with sum as total.')
  }
  if (scanner.sees(/\w+\./y)) throw notServed('A custom aggregation method')
  const method = scanner.expect(
    /(?:sum|min|max|average|countdistinct)\b/y,
    'sum, min, max, average or countdistinct',
  )
  return { method: method as AggregateMethod, expression, alias: alias() }
}
