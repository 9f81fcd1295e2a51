import { get, post, type Call } from '../support/load.js'

export const contenders = ['pgwhere', 'sql', 'pipelined', 'knex', 'postgraphile'] as const

export type Contender = (typeof contenders)[number]

export const titles: Record<Contender, string> = {
  pgwhere: 'pgwhere',
  sql: 'Fixed SQL',
  pipelined: 'Pipelined SQL',
  knex: 'Typical knex',
  postgraphile: 'PostGraphile',
}

/** In the order of the statement's parameters. */
export type Values = Record<string, string | number>

/** Gives a whole number from 0 to below its argument. */
type Pick = (below: number) => number

export interface Case {
  readonly name: string
  readonly values: (pick: Pick) => Values
  /** The hand-written statement, which gives the answer's JSON text. */
  readonly sql: string
  readonly calls: Partial<Record<Contender, (values: Values, origin: string) => Call | Promise<Call>>>
}

/** The same values on every run, and for every contender. */
export function draw(values: Case['values'], count: number): Values[] {
  let state = 20_011
  const pick: Pick = (below) => (state = (state * 48_271) % 2_147_483_647) % below
  return Array.from({ length: count }, () => values(pick))
}

/** One of the words that clinic.sql makes names of, for a number below 8,000. */
export function word(number: number): string {
  const syllables = 'bacedifoguhajekilomunaperisotuvawexiyozu'
  const text = [1, 20, 400].map((unit) => syllables.match(/../g)![Math.floor(number / unit) % 20]).join('')
  return text[0]!.toUpperCase() + text.slice(1)
}

export const petName = (pick: Pick): string => word(pick(2000))

export const condition = (field: string, operator: string, value: unknown): object => ({
  field,
  operator,
  value,
})

export const people = (request: object): Call => post('/query/people', request)

/** The call to a hand-written route. */
export const route =
  (name: string) =>
  (values: Values): Call =>
    get(`/${name}?${new URLSearchParams(values as Record<string, string>).toString()}`)

const rowsSql = (rows: string): string => `(select coalesce(json_agg(r), '[]') from (${rows}) r)`

export function pageSql(rows: string, total?: string): string {
  return `select '{"data":' || ${rowsSql(rows)}${total ? ` || ',"total":' || (${total})` : ''} || '}'`
}

/** The page and the total as two subqueries of one statement. */
export function filteredPeopleSql(where: string, order: string, limit: number): string {
  return pageSql(
    `select * from people p where ${where} order by ${order} limit ${limit}`,
    `select count(*) from people p where ${where}`,
  )
}

/** The city, pets and visits of a person `p`. */
export const includesSql = `(select row_to_json(c) from cities c where c.id = p.city_id) as city,
  ${rowsSql(`select t.*, (select coalesce(json_agg(v order by v.id), '[]') from visits v where v.pet_id = t.id) as visits
     from pets t where t.person_id = p.id order by t.id`)} as pets`
