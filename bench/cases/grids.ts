import type { Body } from '../support/answers.js'
import { post, type Call } from '../support/load.js'
import { condition, pageSql, route, word, type Case, type Values } from './case.js'

export interface GridCase extends Case {
  readonly title: string
  /** Asks for the advice on a request. */
  readonly explain: (values: Values) => Call
}

interface Draft extends Omit<Case, 'calls'> {
  readonly title: string
  readonly path: string
  readonly request: (values: Values) => object
}

/** Both sides count no further than this, and pgwhere then asks the planner. */
const maxCounted = 10_000
const block = 100

/** A word as it is stored: the surnames that start with "Ce" have their accent. */
const surname = (number: number): string => word(number).replace(/^Ce/, 'Cé')
/** As a user types it. */
const typed = (text: unknown): string => String(text).toLowerCase()
const unaccented = (text: unknown): string => typed(text).replace('é', 'e')
/** A word that does not start with "Ce", so that a search for it finds the same rows with accents and without. */
const plainWord: Case['values'] = (pick) => ({ text: typed(word(20 * pick(400) + 2 + pick(18))) })

const countedPage = (where: string, order = 'id'): string =>
  pageSql(
    `select * from people where ${where} order by ${order} limit ${block}`,
    `select count(*) from (select from people where ${where} limit ${maxCounted + 1}) c`,
  )

/** Runs a costly condition once, for both the page and the total. */
const materializedPage = (where: string): string =>
  `with m as materialized (select * from people where ${where})
   ${pageSql(`select * from m order by id limit ${block}`, 'select count(*) from m')}`

const agGrid = (filterModel: object): object => ({ startRow: 0, endRow: block, filterModel })
const agText = (type: string, filter: unknown): object => ({ filterType: 'text', type, filter })
const mui = (more: object): object => ({ paginationModel: { page: 0, pageSize: block }, ...more })
const muiEquals = (text: unknown): object =>
  mui({ filterModel: { items: [condition('surname', 'equals', unaccented(text))] } })

const columns = 'id given_names surname email born_on balance active city_id created_at'.split(' ')
const dataTablesSearch = ({ text }: Values): object => ({
  start: 0,
  length: block,
  search: { value: text },
  columns: columns.map((data) => ({ data, searchable: data === 'surname' })),
})

const email: Case['values'] = (pick) => ({ email: `person${1 + pick(1_000_000)}@example.com` })
const day: Case['values'] = (pick) => ({
  day: new Date(Date.UTC(2015, 0, 2 + pick(3600))).toISOString().slice(0, 10),
})
const daySql = (zone: string): string =>
  countedPage(
    `created_at >= $1::date::timestamp at time zone '${zone}' and created_at < ($1::date + 1)::timestamp at time zone '${zone}'`,
  )

const indexed: Draft[] = [
  {
    name: 'grid-equals',
    title: 'AG Grid: `email` equals',
    values: email,
    sql: countedPage('email = $1'),
    path: 'people/ag-grid?count=estimate',
    request: ({ email }) => agGrid({ email: agText('equals', email) }),
  },
  {
    name: 'grid-set',
    title: 'AG Grid: a set of two surnames',
    values: (pick) => ({ one: surname(pick(8000)), other: surname(pick(8000)) }),
    sql: countedPage('surname in ($1, $2)'),
    path: 'people/ag-grid?count=estimate',
    request: ({ one, other }) => agGrid({ surname: { filterType: 'set', values: [one, other] } }),
  },
  {
    name: 'grid-accents',
    title: 'MUI: `surname` equals, ignoring accents',
    values: (pick) => ({ text: surname(pick(8000)) }),
    sql: countedPage('surname = $1'),
    path: 'people/mui?count=estimate',
    request: ({ text }) => muiEquals(text),
  },
  {
    name: 'grid-search',
    title: 'DataTables: search in `surname`, ignoring accents',
    values: plainWord,
    sql: materializedPage(`surname ilike '%' || $1 || '%'`),
    path: 'people/datatables?count=estimate',
    request: dataTablesSearch,
  },
  {
    name: 'grid-broad-search',
    title: 'The same, for four letters that thousands of rows hold',
    values: (pick) => ({ text: String(plainWord(pick).text).slice(0, 4) }),
    sql: materializedPage(`surname ilike '%' || $1 || '%'`),
    path: 'people/datatables?count=estimate',
    request: dataTablesSearch,
  },
  {
    name: 'grid-sort',
    title: 'MUI: sort by `born_on`',
    values: () => ({}),
    sql: countedPage('true', 'born_on nulls first, id'),
    path: 'people/mui?count=estimate',
    request: () => mui({ sortModel: [{ field: 'born_on', sort: 'asc' }] }),
  },
  {
    name: 'grid-block',
    title: 'AG Grid: the fifth block of 2 million pets, not counted',
    values: () => ({}),
    sql: pageSql(`select * from pets order by id limit ${block} offset ${4 * block}`),
    path: 'pets/ag-grid?count=none',
    request: () => ({ startRow: 4 * block, endRow: 5 * block }),
  },
  {
    name: 'grid-day',
    title: '`date(created_at) eq`',
    values: day,
    sql: daySql('UTC'),
    path: 'people',
    request: ({ day }) => ({
      filter: condition('date(created_at)', 'eq', day),
      limit: block,
      count: 'estimate',
    }),
  },
  {
    name: 'grid-zoned-day',
    title: 'AG Grid: a day of `created_at` in New York',
    values: day,
    sql: daySql('America/New_York'),
    path: 'people/ag-grid?count=estimate&timeZone=America/New_York',
    request: ({ day }) => agGrid({ created_at: { filterType: 'date', type: 'equals', dateFrom: day } }),
  },
  {
    name: 'grid-by-count',
    title: 'The count of `count(pets) gte 4`',
    values: () => ({ least: 4 }),
    sql: `select '{"total":' || count(*) || '}' from (select from pets group by person_id having count(*) >= $1) c`,
    path: 'people/count',
    request: ({ least }) => ({ filter: condition('count(pets)', 'gte', least) }),
  },
]

/** Under another name for the database's collation, `ilike` cannot use the trigram index on `surname`. */
const unindexedSurname = 'surname collate "en-US-x-icu"'

const scanned: Draft[] = [
  {
    name: 'scan-equals',
    title: 'AG Grid: `email` equals',
    values: email,
    sql: materializedPage('email ilike $1'),
    path: 'people/ag-grid?count=estimate',
    request: ({ email }) => agGrid({ email: agText('equals', email) }),
  },
  {
    name: 'scan-contains',
    title: 'AG Grid: `email` contains',
    values: (pick) => ({ text: `N${10_000 + pick(90_000)}@` }),
    sql: materializedPage(`email ilike '%' || $1 || '%'`),
    path: 'people/ag-grid?count=estimate',
    request: ({ text }) => agGrid({ email: agText('contains', text) }),
  },
  {
    name: 'scan-accents',
    title: 'MUI: `surname` equals, ignoring accents',
    values: (pick) => ({ text: surname(pick(8000)) }),
    sql: materializedPage(`${unindexedSurname} ilike $1`),
    path: 'people/mui?count=estimate',
    request: ({ text }) => muiEquals(text),
  },
  {
    name: 'scan-search',
    title: 'DataTables: search in `surname`, ignoring accents',
    values: plainWord,
    sql: materializedPage(`${unindexedSurname} ilike '%' || $1 || '%'`),
    path: 'people/datatables?count=estimate',
    request: dataTablesSearch,
  },
]

function toCase({ path, request, ...draft }: Draft): GridCase {
  const explaining = path.includes('?') ? `${path}&explain=true` : `${path.split('/')[0]}/explain`
  return {
    ...draft,
    explain: (values) => post(`/query/${explaining}`, request(values)),
    calls: { pgwhere: (values) => post(`/query/${path}`, request(values)), sql: route(draft.name) },
  }
}

export const indexedGridCases = indexed.map(toCase)
export const scannedGridCases = scanned.map(toCase)
export const gridCases = [...indexedGridCases, ...scannedGridCases]

/** Any grid's answer in the form of the bare route's. The answer of `count` has its total for a row. */
export function asBareAnswer(body: Body & Record<string, unknown>): Body {
  const rows = body.rowData ?? body.rows ?? body.data
  const total = (body.rowCount ?? body.recordsFiltered ?? body.page?.total ?? body.total) as
    number | undefined
  return rows ? { data: rows, total: total && Math.min(total, maxCounted + 1) } : { data: { total } }
}
