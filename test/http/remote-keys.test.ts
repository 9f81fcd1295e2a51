import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import t, { type Test } from 'tap'
import { parseSettings } from '../../src/config/settings.js'
import { bearerVerifier } from '../../src/http/access/bearer.js'
import { recordingLog, until } from '../database/support.js'

const pair = await generateKeyPair('ES256')
const publicKey = await exportJWK(pair.publicKey)
const minutes = 60_000

type Answer = (response: ServerResponse) => unknown
const failing: Answer = (response) => response.writeHead(502).end()
const serving =
  (...kids: string[]): Answer =>
  (response) =>
    response.end(JSON.stringify({ keys: kids.map((kid) => ({ ...publicKey, kid })) }))

/** An issuer on loopback, and a verifier whose clock moves only by `pass`. */
async function start(t: Test, answer: Answer, credentials = '') {
  const issuer = { answer, fetches: 0 }
  const server = createServer((_request, response) => {
    issuer.fetches++
    issuer.answer(response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  const jwksUrl = `http://${credentials}127.0.0.1:${(server.address() as AddressInfo).port}/keys?key=hush`
  const { auth, limits } = parseSettings({ auth: { jwt: { jwksUrl } } })
  const { lines, log } = recordingLog()
  const verify = bearerVerifier(auth!, limits, log)

  let now = 0
  t.capture(performance, 'now', () => now)
  let tokens = 0
  async function statusFor(kid: string) {
    const jwt = new SignJWT({ n: tokens++ }).setProtectedHeader({ alg: 'ES256', kid })
    const verified = Promise.resolve(verify(`Bearer ${await jwt.sign(pair.privateKey)}`))
    return verified.then(
      () => 200,
      (error) => error.status,
    )
  }
  return { issuer, lines, statusFor, pass: (ms: number) => (now += ms) }
}

t.test('a failing URL is asked ever less often, logged once, and soon used again', async (t) => {
  const { issuer, lines, statusFor, pass } = await start(t, failing)
  t.same(await Promise.all(['a', 'a', 'b'].map(statusFor)), [503, 503, 503])
  t.equal(await statusFor('a'), 503)
  t.equal(issuer.fetches, 1)
  for (let request = 0; request < 70; request++) {
    pass(250)
    await statusFor('a')
  }
  t.equal(issuer.fetches, 7, 'after 0.5, 1, 2, 4, 5 and 5 seconds')
  issuer.answer = serving('a')
  pass(5000)
  t.same([await statusFor('a'), await statusFor('b')], [200, 401])
  t.match(lines, [{ msg: /cannot fetch/, reason: /status 502/ }, { msg: /answers again/ }])
  t.equal(lines.length, 2)
})

t.test('held keys outlast a failure for up to an hour', async (t) => {
  const { issuer, statusFor, pass } = await start(t, serving('a'))
  t.equal(await statusFor('a'), 200)
  issuer.answer = failing
  pass(11 * minutes)
  t.same([await statusFor('a'), await statusFor('b')], [200, 503], 'an unknown key may be a new one')
  t.equal(issuer.fetches, 2)

  let unanswered: ServerResponse | undefined
  issuer.answer = (response) => (unanswered = response)
  pass(minutes)
  t.equal(await statusFor('a'), 200)
  await until(() => unanswered)
  t.notOk(unanswered!.destroyed, 'it did not wait for the next fetch')
  issuer.answer = failing
  failing(unanswered!)
  pass(49 * minutes)
  t.equal(await statusFor('a'), 503)
})

t.test('keys that the issuer adds or withdraws are followed', async (t) => {
  const { issuer, statusFor, pass } = await start(t, serving('a'))
  await statusFor('a')
  issuer.answer = serving('a', 'b')
  t.same([await statusFor('b'), issuer.fetches], [401, 1])
  pass(minutes)
  t.same([await statusFor('b'), await statusFor('c'), issuer.fetches], [200, 401, 2])
  issuer.answer = serving('b')
  pass(11 * minutes)
  t.equal(await statusFor('a'), 401)
})

const faults: [string, Answer, RegExp, string?][] = [
  ['a broken link', (response) => response.destroy(), /other side closed/],
  ['an answer that is not JSON', (response) => response.end('hush'), /parse/],
  ['JSON that is no key set', (response) => response.end('{"hush":1}'), /malformed/],
  [
    'a broken key',
    (response) => response.end(JSON.stringify({ keys: [{ ...publicKey, kid: 'a', x: 'hush' }] })),
    /key/i,
  ],
  ['a password in the URL', serving('a'), /credentials/, 'user:hush@'],
]
for (const [name, answer, reason, credentials] of faults)
  t.test(`the log names ${name} once, and no secret`, async (t) => {
    const { lines, statusFor, pass } = await start(t, answer, credentials)
    t.equal(await statusFor('a'), 503)
    pass(minutes)
    t.equal(await statusFor('a'), 503)
    t.equal(lines.length, 1)
    t.match(lines[0], { reason })
    t.notMatch(JSON.stringify(lines), /hush/)
  })
