import { condition, people } from '../cases/case.js'
import type { Databases } from '../support/databases.js'
import { ask, get, load, once, succeeded, type Call } from '../support/load.js'
import type { Options } from '../support/options.js'
import { against, number, progress, section, table } from '../support/report.js'
import { startPgwhere } from '../support/servers.js'

const steps = 5
const poolSize = 10
const columns = ['given_names', 'surname', 'email', 'born_on', 'balance', 'active', 'city_id', 'created_at']
const operators = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte']
const comparable = [
  ['id', 500],
  ['surname', 'Ki'],
  ['balance', 99.5],
  ['born_on', '1980-01-01'],
  ['city.name', 'Lo'],
  ['pets.name', 'Mu'],
] as const

/** Reads the serial as digits that each choose a part of the request, so that no two need the same SQL. */
function shape(serial: number): Call {
  let rest = serial
  function choose<Choice>(choices: readonly Choice[]): Choice {
    const chosen = choices[rest % choices.length]!
    rest = Math.floor(rest / choices.length)
    return chosen
  }
  const [field, value] = choose(comparable)
  const filter = condition(field, choose(operators), value)
  const sort = choose(['', '-']) + choose(columns)
  const select = columns.filter(() => choose([false, true]))
  return people({ filter, sort: [sort], select: [{ field: 'id', as: `id_${rest}` }, ...select], limit: 5 })
}

interface Session {
  readonly pid: number
  readonly prepared: number
  readonly bytes: number
}

/** The view holds its connection for a moment, so that simultaneous requests reach the whole pool. */
async function sessions(origin: string): Promise<Session[]> {
  const call = get('/query/session?count=none')
  const answers = await Promise.all(
    Array.from({ length: 2 * poolSize }, () => ask<{ data: Session[] }>(origin, call)),
  )
  return [...new Map(answers.map(({ data: [session] }) => [session!.pid, session!])).values()]
}

export async function shapes(databases: Databases, options: Options): Promise<string> {
  const { origin, memory } = await startPgwhere(await databases.url('small'), options)
  const rows = []
  for (let step = 1, sent = 0; step <= steps; step++) {
    const calls = []
    for (; sent < (options.shapes * step) / steps; sent++) {
      calls.push(shape(sent))
      // A shape is prepared only when it comes again.
      if (sent % 7 === 0) calls.push(shape(sent))
    }
    const { rate } = succeeded(await load(origin, 16, once(calls)))
    progress(`  ${number(sent, 0)} shapes, ${number(rate)} a second`)
    const pool = await sessions(origin)
    rows.push([
      number(sent, 0),
      number(memory().now),
      against(memory().peak, '<', 250),
      number(Math.max(...pool.map(({ prepared }) => prepared)), 0),
      number(Math.max(...pool.map(({ bytes }) => bytes)) / 2 ** 20),
    ])
  }
  return section(
    'Distinct request shapes',
    'Resident memory of pgwhere, and the prepared statements and memory of the fullest of its PostgreSQL connections.',
    table(['Shapes sent', 'pgwhere, MB', 'Its peak, MB', 'Prepared statements', 'Connection, MB'], rows),
  )
}
