// Parses the system query options, which `$expand` nests.
import { quoted } from '../../model/errors.js'
import { suggest } from '../../model/names.js'
import { invalid, notServed } from '../errors.js'
import { parseApply } from './apply.js'
import {
  parseCompute,
  parseExpression,
  parseName,
  parseOrder,
  parsePath,
  parseRowCount,
} from './expression.js'
import type { Scanner } from './scanner.js'
import { parseSearch } from './search.js'
import type { ExpandItem, OptionName, Options, Path } from './tree.js'

const parsers: { [Name in OptionName]-?: (scanner: Scanner, isNested: boolean) => Required<Options>[Name] } =
  {
    apply: parseApply,
    compute: parseCompute,
    count: (scanner) => scanner.expect(/true|false/iy, 'true or false').toLowerCase() === 'true',
    expand: (scanner) => scanner.list(() => parseExpandItem(scanner)),
    filter: parseExpression,
    format: (scanner) => scanner.expect(/.+/y, 'a format'),
    orderby: parseOrder,
    search: parseSearch,
    select: (scanner) => withoutRepeats(scanner.list(() => parseSelectItem(scanner))),
    skip: parseRowCount,
    skiptoken: (scanner) => scanner.expect(/\S+/y, 'the token of a next link'),
    top: parseRowCount,
  }

const unserved = new Set(['levels', 'deltatoken', 'id', 'index', 'schemaversion'])

/** An option's name ignores case, and its `$` may be left out. */
export function optionName(sent: string): string {
  return sent.toLowerCase().replace(/^\$/, '')
}

/** Reads the value of one option into `options`. */
export function parseOption(scanner: Scanner, sent: string, options: Options, isNested: boolean): void {
  const name = optionName(sent)
  if (unserved.has(name)) throw notServed(`The option $${name}`)
  if (!Object.hasOwn(parsers, name)) {
    const known = Object.keys(parsers).map((key) => `$${key}`)
    const isKendo = /^(?:group|aggregate)\[/.test(name)
    throw invalid(
      `There is no option ${quoted(sent)}.`,
      isKendo ? 'Turn off serverGrouping and serverAggregates.' : suggest(sent, known),
    )
  }
  if (name in options) throw invalid(`The option $${name} is given twice.`)
  Object.assign(options, { [name]: parsers[name as OptionName](scanner, isNested) })
}

/** @param subject What the options are of, as in "a single entity". */
export function allowOnly(options: Options, allowed: readonly OptionName[], subject: string): void {
  const other = Object.keys(options).find((name) => !allowed.includes(name as OptionName))
  if (other) throw invalid(`The option $${other} does not apply to ${subject}.`)
}

function withoutRepeats(paths: readonly Path[]): Path[] {
  return [...new Map(paths.map((path) => [path.join('/'), path])).values()]
}

function parseSelectItem(scanner: Scanner): Path {
  if (scanner.take('*')) return ['*']
  const path = parsePath(scanner)
  if (scanner.sees('(')) throw notServed('An option within $select')
  return path
}

function parseExpandItem(scanner: Scanner): ExpandItem {
  scanner.budget.spend('conditions')
  if (scanner.sees('$value')) throw notServed('A media stream')
  const name = scanner.take('*') ? '*' : parseName(scanner)
  if (scanner.sees('/$ref')) throw notServed('$ref')
  const onlyCount = name !== '*' && scanner.take('/$count')
  if (scanner.sees('/'))
    throw notServed('A path or a type cast in $expand', 'Nest the options: pets($expand=visits).')
  const options: Options = {}
  const readOption = (): void => {
    if (scanner.sees('@')) throw notServed('A parameter alias that is set within $expand')
    parseOption(scanner, scanner.expect(/\$?\w+=/y, 'an option').slice(0, -1), options, true)
  }
  if (scanner.sees('(')) scanner.bracketed(() => scanner.list(readOption, ';'))
  if (options.apply) throw notServed('$apply within $expand')
  if (name === '*') allowOnly(options, [], '*')
  return { name, onlyCount, options }
}
