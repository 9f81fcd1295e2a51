import { appendFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { atGate, shutGate, until } from '../database/support.js'
import { startApi } from '../support/api.js'
import { startPostgres } from './support.js'

const server = await startPostgres(t)
await server.query(`create role app login superuser;
  create view link as select ssl, client_dn from pg_stat_ssl where pid = pg_backend_pid();
  create view gated as select 1 as id from ${atGate}`)
const file = (name: string) => join(server.folder, name)
const linkOf = async (url: string) => (await (await startApi(t, url)).get('/query/link')).body.data[0]

async function stopsWhenAbandoned(url: string) {
  const api = await startApi(t, url, { limits: { statementTimeoutMs: 600_000 } })
  const gate = await shutGate(server.query)
  const caller = new AbortController()
  void fetch(`${api.url}/query/gated`, { signal: caller.signal }).catch(() => {})
  await gate.holds(1)
  caller.abort()
  await gate.holds(0)
  await gate.open()
}

t.test('a server without TLS', async (t) => {
  t.match(await linkOf(`${server.url}?sslmode=prefer`), { ssl: false })
  await t.rejects(linkOf(`${server.url}?sslmode=require`), /does not support SSL/)
  await t.resolves(
    stopsWhenAbandoned(`postgres://postgres@/postgres?host=${server.folder}&port=${server.port}`),
  )
})

t.test('a server that insists on TLS', async (t) => {
  for (const [name, subject] of Object.entries({ server: 'server', client: 'app', stranger: 'stranger' })) {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=${subject}
      -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.crt`
    await server.inFolder('openssl', ...request.split(/\s+/))
  }
  appendFileSync(
    file('data/postgresql.conf'),
    `ssl = on\nssl_cert_file = '../server.crt'\nssl_key_file = '../server.key'\nssl_ca_file = '../client.crt'\n`,
  )
  const rules = ['hostssl all app 127.0.0.1/32 cert', 'hostssl all all 127.0.0.1/32 trust']
  writeFileSync(file('data/pg_hba.conf'), rules.join('\n'))
  await server.query('select pg_reload_conf()')
  await until(async () => (await server.query('show ssl'))[0].ssl === 'on')

  const verified = `${server.url}?sslmode=verify-full&sslrootcert=${file('server.crt')}`
  t.match(await linkOf(verified), { ssl: true })
  t.match(await linkOf(`${server.url}?sslmode=require`), { ssl: true })
  t.match(await linkOf(`${server.url}?sslmode=prefer`), { ssl: true })
  const client = `&sslcert=${file('client.crt')}&sslkey=${file('client.key')}`
  t.match(await linkOf(verified.replace('postgres@', 'app@') + client), { client_dn: '/CN=app' })

  await t.rejects(linkOf(`${server.url}?sslmode=disable`), /Cannot connect.*no encryption/)
  await t.rejects(linkOf(verified.replace('server.crt', 'stranger.crt')), /Cannot connect.*certificate/)
  await t.rejects(linkOf(verified.replace('server.crt', 'missing.crt')), /Cannot connect.*missing.crt/)
  const byOtherName = verified.replace('127.0.0.1', 'localhost')
  await t.rejects(linkOf(byOtherName), /Cannot connect.*does not match/)
  t.match(await linkOf(byOtherName.replace('verify-full', 'verify-ca')), { ssl: true })
  await t.resolves(stopsWhenAbandoned(verified))
})
