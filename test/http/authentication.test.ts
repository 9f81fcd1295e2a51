import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { CompactSign, exportJWK, exportSPKI, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import t from 'tap'
import { parseSettings } from '../../src/config/settings.js'
import { until } from '../database/support.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { bearer, ids, refused, secret, signed } from './support.js'

const database = await createDatabase(
  t,
  `create table notes (id int primary key, tenant bigint);
  insert into notes values (1, 7), (2, 8), (3, 9007199254740992), (4, 9007199254740993);`,
)
const key = 'an-api-key-0123456789'
const resources = { notes: { policy: { field: 'tenant', operator: 'eq', value: { claim: 'tenant' } } } }
const now = () => Math.floor(Date.now() / 1000)

t.test('a secret and API keys', async (t) => {
  const jwt = { secret, algorithms: ['HS256' as const], issuer: 'us', audience: ['app', 'other'] }
  const api = await startApi(t, database.url, {
    resources,
    auth: { jwt, apiKeys: [{ key, claims: { tenant: 8 } }] },
  })
  const claims = { iss: 'us', aud: 'app', tenant: 7 }
  const notes = (headers = {}) => api.get('/query/notes', headers)

  t.same(ids(await notes(await signed(claims))), [1])
  t.same(ids(await notes({ authorization: `bearer ${key}` })), [2])

  const strangers = [
    {},
    { authorization: `Basic ${key}` },
    ...[key.slice(0, -1), `${key}0`, 'a.b.c', new UnsecuredJWT(claims).encode()].map(bearer),
    await signed(claims, { key: `${secret}!` }),
    await signed(claims, { alg: 'HS512' }),
    await signed({ ...claims, iss: 'them' }),
    await signed({ ...claims, aud: undefined }),
    await signed({ ...claims, exp: now() - 1 }),
    await signed({ ...claims, nbf: now() + 600 }),
  ]
  for (const headers of strangers) refused(t, await notes(headers), 401, 'unauthenticated')
  t.equal((await notes()).headers['www-authenticate'], 'Bearer')

  t.test('data and its description need a token, and pages and health do not', async (t) => {
    for (const path of [
      '/schema',
      '/schema/nothing',
      '/openapi.json',
      '/rows/notes/1',
      '/query/notes/export',
      '/metrics',
    ])
      refused(t, await api.get(path), 401, 'unauthenticated')
    for (const path of ['/health/live', '/health/ready', '/docs'])
      t.equal((await api.get(path)).status, 200, path)
    refused(t, await api.get('/query/notes/explain', bearer(key)), 403, 'forbidden')
  })

  t.test('a claim keeps every digit', async (t) => {
    const payload = Buffer.from('{"iss":"us","aud":"app","tenant":9007199254740993}')
    const token = await new CompactSign(payload)
      .setProtectedHeader({ alg: 'HS256' })
      .sign(Buffer.from(secret))
    t.same(ids(await notes(bearer(token))), [4])
  })

  t.test('a token that was accepted still expires', async (t) => {
    const headers = await signed({ ...claims, exp: now() + 20 })
    t.equal((await notes(headers)).status, 200)
    const later = Date.now() + 21_000
    class LaterDate extends Date {
      static override now = () => later
      constructor(time = later) {
        super(time)
      }
    }
    t.intercept(globalThis, 'Date', { value: LaterDate })
    refused(t, await notes(headers), 401, 'unauthenticated', { detail: /expired/ })
  })
})

t.test('public keys from a JWKS URL', async (t) => {
  const [ours, theirs] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')])
  const keys = JSON.stringify({ keys: [{ ...(await exportJWK(ours.publicKey)), kid: 'one' }] })
  let status = 500
  const issuer = createServer((_request, response) => response.writeHead(status).end(keys))
  await once(issuer.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => issuer.close().closeAllConnections())
  const jwksUrl = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}`
  const api = await startApi(t, database.url, {
    resources,
    auth: { jwt: { jwksUrl } },
    explain: true,
    log: { level: 'silent' },
  })
  const token = async ({ privateKey } = ours, kid = 'one') =>
    bearer(await new SignJWT({ tenant: 8 }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey))

  refused(t, await api.get('/query/notes', await token()), 503, 'unavailable')
  status = 200
  await until(async () => (await api.get('/query/notes', await token())).status !== 503)
  t.same(ids(await api.get('/query/notes', await token())), [2])
  t.equal((await api.get('/query/notes/explain', await token())).status, 200, 'explain can be allowed')
  const publicKeyAsSecret = await signed({ tenant: 8 }, { key: await exportSPKI(ours.publicKey) })
  for (const headers of [await token(theirs), await token(ours, 'two'), publicKeyAsSecret])
    refused(t, await api.get('/query/notes', headers), 401, 'unauthenticated')
})

t.test('a database role for each request', async (t) => {
  const [member, guest] = ['member', 'guest'].map((name) => `${name}_${randomBytes(4).toString('hex')}`)
  await database.query(`
    create role ${member}; create role ${guest};
    grant select on notes to ${member};
    alter table notes enable row level security;
    create policy own on notes using (tenant = (current_setting('request.jwt.claims')::jsonb ->> 'tenant')::bigint);`)
  const api = await startApi(t, database.url, {
    auth: { jwt: { secret } },
    databaseRole: { claim: 'role', allowed: [member], default: guest },
    pool: { size: 1 },
  })
  const notes = async (claims: Record<string, unknown>) => api.get('/query/notes', await signed(claims))
  t.same(ids(await notes({ role: member, tenant: 7 })), [1])
  t.same(ids(await notes({ role: member, tenant: 8 })), [2])
  t.same(ids(await notes({ role: member })), [], "nothing stays of the last caller's claims")
  for (const role of [undefined, 'postgres', 'none', [member]])
    refused(t, await notes({ role, tenant: 7 }), 403, 'forbidden')

  const anonymous = await startApi(t, database.url, { databaseRole: guest })
  refused(t, await anonymous.get('/query/notes'), 403, 'forbidden')
  await t.rejects(
    startApi(t, database.url, { databaseRole: { claim: 'role', allowed: [member] } }),
    /databaseRole/,
  )
})

t.test('settings that would weaken authentication stop the start', async (t) => {
  const mistakes: [unknown, RegExp][] = [
    [{}, /jwt or apiKeys/],
    [null, /auth/],
    [{ jwt: {} }, /either secret or jwksUrl/],
    [{ jwt: { secret: 'short' } }, /at least 32/],
    [{ jwt: { secret, algorithms: ['RS256'] } }, /algorithms/],
    [{ jwt: { secret, algorithms: ['none'] } }, /algorithms/],
    [{ jwt: { jwksUrl: 'http://example.com/keys' } }, /https/],
    [{ apiKeys: [{ key: '' }] }, /at least 16/],
    [{ apiKeys: [{ key }, { key }] }, /twice/],
  ]
  for (const [auth, message] of mistakes) t.throws(() => parseSettings({ auth }), message)
})
