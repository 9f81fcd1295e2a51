// Logs in with pgwhere and with psql, which must end up on the same link or both fail.
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { readAddress } from '../../src/database/login/address.js'
import { logIn } from '../../src/database/login/log-in.js'
import { until } from '../database/support.js'
import { startPostgres } from './support.js'

const primary = await startPostgres(t)
await primary.query(`create role scram login password 'a+b'; create role plain login password 'a b';
  create role open login; create role clear login`)
const standby = await startPostgres(t, { replicaOf: primary })
const file = (name: string) => join(primary.folder, name)
for (const name of ['server', 'stranger']) {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=${name}
    -addext subjectAltName=DNS:localhost -keyout ${name}.key -out ${name}.crt`
  await primary.inFolder('openssl', ...request.split(/\s+/))
}
appendFileSync(
  file('data/postgresql.conf'),
  `ssl = on\nssl_cert_file = '../server.crt'\nssl_key_file = '../server.key'\n`,
)
writeFileSync(
  file('data/pg_hba.conf'),
  `hostssl all scram 127.0.0.1/32 scram-sha-256\nhost all plain 127.0.0.1/32 password
host all open,postgres 127.0.0.1/32 trust\nhostnossl all clear 127.0.0.1/32 trust\nlocal all all trust\n`,
)
await primary.query('select pg_reload_conf()')
await until(async () => (await primary.query('show ssl'))[0].ssl === 'on')

const silent = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1')
await once(silent, 'listening')
t.teardown(() => silent.close())

const link = `select concat_ws(' ', current_database(), case when pg_is_in_recovery() then 'standby' else 'primary' end,
  case when ssl then 'tls' else 'plain' end) as link from pg_stat_ssl where pid = pg_backend_pid()`

async function ours(url: string, environment: Record<string, string> = {}) {
  const client = await logIn(readAddress(url, 'databaseUrl', environment))
  return client
    .query(link)
    .then(({ rows }) => rows[0].link)
    .finally(() => client.end())
}

async function psqls(url: string, environment: Record<string, string>) {
  const env = { PATH: process.env.PATH, HOME: primary.folder, ...environment }
  return (await promisify(execFile)('psql', ['-XwAtc', link, url], { env })).stdout.trim()
}

const [first, second] = [primary, standby].map(({ port }) => `127.0.0.1:${port}`)
const mute = `127.0.0.1:${(silent.address() as AddressInfo).port}`
const as = (login: string, query = '') => `postgres://${login}@${first}/postgres?${query}`
const among = (hosts: string[], query: string) => `postgres://open@${hosts.join(',')}/postgres?${query}`
const [tls, plain, onStandby] = ['postgres primary tls', 'postgres primary plain', 'postgres standby plain']
const root = { PGSSLROOTCERT: file('server.crt') }

const cases: [url: string, outcome: string | RegExp, environment?: Record<string, string>][] = [
  [as('scram:a+b'), tls],
  [as('scram', 'password=a+b&sslmode=allow'), tls],
  [as('scram'), tls, { PGPASSWORD: 'a+b' }],
  [as('scram'), /asks for a password/],
  [as('scram:wrong'), /password authentication failed/],
  [as('clear'), plain],
  [as('open', 'sslmode=allow'), plain],
  [as('open'), plain, { PGSSLMODE: 'disable' }],
  [as('open', 'sslmode=require&sslsni=0'), tls, { PGSSLMODE: 'disable' }],
  [as('open'), tls, { PGSSLMODE: 'require' }],
  [as('open', 'ssl=true'), tls],
  [as('open', 'dbname=template1'), 'template1 primary tls'],
  [as('open', 'sslmode=verify-ca'), tls, root],
  [as('open', 'sslmode=verify-full'), /does not match/, root],
  [as('open', 'sslmode=verify-full&host=localhost&hostaddr=127.0.0.1'), tls, root],
  [as('open', 'sslmode=require'), /certificate/, { PGSSLROOTCERT: file('stranger.crt') }],
  [as('open', `sslmode=require&host=${primary.folder}`), plain],
  [as('scram:a+b', 'channel_binding=require'), tls],
  [as('open', 'channel_binding=require'), /channel_binding/],
  [as('plain:a%20b'), /channel_binding/, { PGCHANNELBINDING: 'require' }],
  [among([second], 'sslmode=require'), /does not support SSL/],
  [among([second, first], ''), onStandby],
  [among([second, first], 'target_session_attrs=read-write'), tls],
  [among([first, second], 'target_session_attrs=prefer-standby'), onStandby],
  [among([first], 'target_session_attrs=prefer-standby'), tls],
  [among([second], 'target_session_attrs=primary'), /is a read-only standby/],
  [among([mute, first], 'connect_timeout=1'), tls],
]
for (const [url, outcome, environment = {}] of cases) {
  t.test(`${url} ${JSON.stringify(environment)}`, async (t) => {
    if (typeof outcome === 'string')
      return void t.same(await Promise.all([ours(url, environment), psqls(url, environment)]), [
        outcome,
        outcome,
      ])
    await t.rejects(ours(url, environment), outcome)
    await t.rejects(psqls(url, environment))
  })
}

t.test('what only a newer psql takes, or none', async (t) => {
  t.equal(await ours(as('scram:a+b', 'require_auth=scram-sha-256')), tls)
  t.equal(await ours(as('open', 'require_auth=!password')), tls)
  await t.rejects(ours(as('plain:a%20b', 'require_auth=!password')), /require_auth.*"password"/)
  await t.rejects(ours(as('open', 'require_auth=scram-sha-256')), /require_auth.*"none"/)
  await t.rejects(ours(as('open', 'sslrootcert=system')), /certificate/)
  t.equal(await ours(as('open', 'ssl=false')), plain)
  t.equal(await ours(as('open', 'ssl=require&pgbouncer=true')), tls)
  t.equal(await ours(as('plain', 'password=a+b')), tls)
})
