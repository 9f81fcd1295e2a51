import { readFileSync } from 'node:fs'
import Fastify from 'fastify'
import knexFor from 'knex'
import t from 'tap'
import { parse } from 'yaml'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { errorStatuses } from '../../src/model/errors.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'
import { bearer, refused, secret, signed } from './support.js'

const [errors, input, security] = ['errors', 'input', 'security'].map((name) =>
  readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8'),
)

function blocks(page: string, language: string) {
  return [...page.matchAll(new RegExp(`^\`\`\`${language}\\b.*\n([^]*?)^\`\`\``, 'gm'))].map(
    ([, code]) => code,
  )
}

/** The rows of the table whose first heading is given, without their backticks. */
function table(page: string, heading: string) {
  const text = page.split('\n\n').find((part) => part.startsWith(`| ${heading} `)) ?? ''
  const cellsOf = (line: string) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', ''))
  const rows = text.trim().split('\n').slice(2).map(cellsOf)
  if (rows.length === 0) throw new Error(`There is no table under "${heading}"`)
  return rows
}

const database = await createDemoDatabase(t)
const api = await startApi(t, database.url)
const [{ total }] = await database.query('select count(*)::int as total from people where city_id = 1')

t.test('the error codes are those of the code', async (t) => {
  t.strictSame(
    Object.fromEntries(table(errors, 'Status').map(([status, code]) => [code, Number(status)])),
    errorStatuses,
  )
})

t.test('the filters and values in the tables on input', async (t) => {
  for (const [filter] of table(input, 'Filter'))
    t.equal((await api.get(`/query/people?${new URLSearchParams({ filter })}`)).status, 200, filter)
  for (const [field, value, reading] of table(input, 'Field')) {
    const below = (value: string) =>
      api.post('/query/people/explain', { filter: { field, operator: 'lt', value } })
    if (reading.startsWith('Refused')) refused(t, await below(value), 400, 'invalid_value')
    else t.ok((await below(value)).body.bindings.includes(reading), value)
  }
})

t.test('the settings on security', async (t) => {
  const key = 'an-api-key-0123456789'
  const roleSuffix = new URL(database.url).pathname.slice(1)
  const filled = (code: string) =>
    code
      .replace('${JWT_SECRET}', secret)
      .replace('${REPORT_KEY}', key)
      .replace(/web_\w+/g, `$&_${roleSuffix}`)
  const [policies, roles] = blocks(security, 'yaml').map((code) => parse(filled(code)))

  const policed = await startApi(t, database.url, policies)
  const token = await signed({ iss: 'https://login.example.com', aud: 'pets-api', city: 1 })
  for (const headers of [token, bearer(key)]) {
    t.equal((await policed.get('/query/people/count', headers)).body.total, total)
    t.same(
      (await policed.get('/query/pets/distinct?field=person.city_id', headers)).body.data.map(
        ({ value }: { value: number }) => value,
      ),
      [1],
    )
  }

  await database.query(
    filled(`create role web_member; grant select on people to web_member;
    alter table people enable row level security; ${blocks(security, 'sql')[0]}`),
  )
  const underRole = await startApi(t, database.url, roles)
  const member = await signed({ role: filled('web_member'), city: 1 })
  t.equal((await underRole.get('/query/people/count', member)).body.total, total)
})

t.test("the plugin with its host's claims", async (t) => {
  const knex = knexFor({ client: 'pg', connection: database.url })
  const app = Fastify().addHook(
    'onRequest',
    async (request) => void Object.assign(request, { user: { cityId: 1 } }),
  )
  t.teardown(() => app.close().then(() => knex.destroy()))
  const run = new Function(
    'app',
    'pgwherePlugin',
    'knex',
    `return (async () => { ${blocks(security, 'js')[0]} })()`,
  )
  await run(app, pgwherePlugin, knex)
  t.equal((await app.inject('/api/query/people/count')).json().total, total)
})
