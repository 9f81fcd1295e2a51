// Says what to write in place of a key that a request does not have.
import { pathSegment } from '../language/field.js'
import { operandOf, type Operator } from '../language/operators.js'
import { guessOperator } from '../language/other-spellings.js'
import { likelyFields } from '../model/member-hint.js'
import { didYouMean, listed, looseName, resembling } from '../model/names.js'
import type { Resource } from '../model/resource.js'
import { isList, isRecord, jsonText, scalarText } from '../model/values.js'

/** Where a request was sent. */
export interface RequestPlace {
  readonly resource?: Resource | undefined
  readonly inUrl?: boolean
}

interface UnknownKey {
  /** Ends with the key. */
  readonly path: readonly PropertyKey[]
  readonly known: readonly string[]
  readonly request: unknown
}

/** What other APIs call each key. */
const otherNames: Readonly<Record<string, string>> = {
  filter: 'where filters criteria conditions condition',
  sort: 'order orderby ordering sortby sorting',
  select: 'fields columns attributes projection only',
  include: 'expand embed join joins with populate relations',
  limit: 'top take first max maxresults rows',
  offset: 'skip start from',
  pageSize: 'perpage size',
  page: 'pagenumber pageno',
  search: 'q query term keyword text',
  after: 'cursor next',
  timeZone: 'tz zone',
  groupBy: 'group by',
  field: 'column name path key property attribute',
  operator: 'op comparison',
  value: 'values val',
  direction: 'dir order desc asc',
  as: 'alias',
  set: 'data values changes',
  rows: 'data records items',
}

/** The keys of other routes, and words that ask for one. */
const otherRoutes: readonly (readonly [keys: string, route: string])[] = [
  [
    'groupby group having totals aggregate sum avg',
    '/query/{resource}/aggregate, as in ?groupBy=a&select=count(),sum(b)',
  ],
  ['format escapeformulas export csv', '/query/{resource}/export, as in ?format=csv'],
  ['distinct unique field', '/query/{resource}/distinct, as in ?field=a'],
  ['queries', 'POST /query'],
  ['operations', 'POST /write'],
  ['set compute', 'POST /write/{resource}/update'],
  ['on ifexists missing', 'POST /write/{resource}/upsert'],
  [
    'filter search searchfields select include sort limit offset page pagesize after before count',
    '/query/{resource}',
  ],
]

export function keyHint({ path, known, request }: UnknownKey, place: RequestPlace): string | undefined {
  const key = String(path.at(-1)).slice(0, 200)
  const word = looseName(key).replace(/^\$/, '')
  const among = (words = ''): boolean => words.split(' ').includes(word)
  const isTop = path.length === 1
  if (isTop && word === 'pretty') return 'It goes in the URL: ?pretty=true.'

  const { misspelt, overlapping, distant } = resembling(word, known)
  const meant = known.filter((name) => among(otherNames[name]))
  const other = otherRoutes.find(([keys]) => among(keys))?.[1]
  const action = path.length === 3 && path[0] === 'queries' && /\/(aggregate|distinct)/.exec(other ?? '')?.[1]
  if (action) return `It belongs to "action": "${action}".`
  const route = isTop ? other : undefined
  const resourceName = place.resource ? encodeURIComponent(place.resource.name) : '{resource}'
  const asKey =
    didYouMean(meant) ??
    (route && `It belongs to ${route.replace('{resource}', () => resourceName)}.`) ??
    didYouMean(misspelt)

  const inFilter = known.includes('operator')
  const condition = isTop || inFilter ? asCondition(key, valueAt(request, path)) : undefined
  const isField = condition && place.resource?.members.find(condition.field.split('.')[0] ?? '').length
  // Inside a filter the field may be a related resource's, so any key that is not misspelt is taken for one.
  if (condition && (isField || (inFilter && !asKey))) {
    const shown = conditionHint(condition, inFilter, place)
    if (inFilter || known.includes('filter')) return asKey ? `${shown} ${asKey}` : shown
  }
  if (isTop && known.includes('sort') && /^(asc|desc)$/i.test(scalarText(valueAt(request, path)) ?? ''))
    return 'The direction is a part of the sort: sort=-a, or sort=a desc.'
  if (asKey) return asKey
  if (/^(sort|order|filter|page)\[/i.test(key))
    return 'Keys take no brackets: write filter=a,eq,1, sort=-a or page=2.'
  const guesses =
    condition && place.resource && known.includes('filter')
      ? likelyFields(place.resource, condition.field)
      : []
  // A relation cannot be compared with a value.
  const field = guesses.find((guess) => !place.resource?.relations.some(({ name }) => name === guess))
  if (condition && field) return conditionHint({ ...condition, field }, false, place)
  const near = didYouMean(distant.length > 0 ? distant : overlapping)
  const filtering =
    known.includes('filter') && isTop ? ' To choose rows by a field, use filter=field,eq,value.' : ''
  return near ?? `${listed(key, known)}${filtering}`
}

interface Condition {
  readonly field: string
  readonly operator: Operator
  readonly value: unknown
}

/** Reads `age=3`, `age>3`, `age>=3`, `age[gt]=3`, `age__gt=3`, `age=gt.3` and `{"age": {"$gt": 3}}`. */
function asCondition(key: string, sent: unknown): Condition {
  const [, compared, symbol, rest] = /^(.+?)\s*([<>!])\s*(.*)$/.exec(key) ?? []
  const bySymbol = guessOperator(rest ? (symbol ?? '') : `${symbol}=`)
  if (compared && bySymbol) return { field: compared, operator: bySymbol, value: rest || sent }
  const [, start, suffix = ''] = /^(.+?)(?:\[|__|_(?=(?:[gl]te?|ne|like)$))([$\w]+)\]?$/.exec(key) ?? []
  const bySuffix = guessOperator(suffix)
  if (start && bySuffix) return { field: start, operator: bySuffix, value: sent }
  const [name = '', value] = isRecord(sent)
    ? (Object.entries(sent)[0] ?? [])
    : (/^([a-z]+)[.:](.+)$/.exec(scalarText(sent)?.slice(0, 200) ?? '')?.slice(1) ?? [])
  const inValue = guessOperator(name)
  if (inValue) return { field: key, operator: inValue, value }
  return { field: key, operator: isList(sent) ? 'in' : 'eq', value: sent }
}

function conditionHint(
  { field, operator, value }: Condition,
  inFilter: boolean,
  place: RequestPlace,
): string {
  const isShort = (item: unknown): boolean =>
    (scalarText(item) ?? String(item === null)).length <= 80 && !isRecord(item) && !isList(item)
  const items: unknown[] = isList(value) ? value.slice(0, 11) : [value]
  const shown = items.length <= 10 && items.every(isShort) ? value : '...'
  const name = place.resource?.members.has(field) ? pathSegment(field) : field
  const condition = { field: name, operator, value: operandOf(operator) === 'nothing' ? undefined : shown }
  if (inFilter) return `A condition is written ${jsonText(condition)}.`
  if (!place.inUrl) return `To choose rows, write "filter": ${jsonText(condition)}.`
  // Through a buffer, as `encodeURIComponent` throws on half of a surrogate pair.
  const escaped = (text = '...'): string =>
    encodeURIComponent(Buffer.from(text).toString()).replaceAll('%2C', ',')
  return `To choose rows, write filter=${escaped(name)},${operator},${escaped(scalarText(shown))}`
}

function valueAt(request: unknown, path: readonly PropertyKey[]): unknown {
  let node = request
  for (const step of path) {
    if (isList(node)) node = node[Number(step)]
    else if (isRecord(node)) {
      const record = node
      const key = Object.keys(record).find((sent) => sent.trim().toLowerCase() === String(step).toLowerCase())
      // An object may stand for the list that holds only it.
      if (step !== 0) node = key === undefined ? undefined : record[key]
    }
  }
  return node
}
