// `require_auth` and `channel_binding`, which limit how a server may ask for the password. pg enforces neither.

import type pg from 'pg'
import { choice, type Parameters } from './keywords.js'

const methods = ['password', 'md5', 'scram-sha-256', 'none', 'gss', 'sspi', 'oauth']

export interface Authentication {
  readonly allowedMethods: readonly string[]
  readonly channelBinding: 'disable' | 'prefer' | 'require'
}

export function readAuthentication(parameters: Parameters): Authentication {
  const listed = parameters.require_auth?.split(',') ?? []
  const negated = listed.every((method) => method.startsWith('!'))
  const named = listed.map((method) => (negated ? method.slice(1) : method))
  if (named.some((method) => !methods.includes(method)))
    throw new Error(`require_auth takes some of ${methods.join(', ')}, either all with a "!" or all without.`)
  return {
    allowedMethods: methods.filter((method) => named.includes(method) !== negated),
    channelBinding: choice(parameters, 'channel_binding', ['disable', 'prefer', 'require']),
  }
}

/** The server asked for the password in a way that the URL rules out, or did not ask. */
export class AuthenticationRefused extends Error {}

/** Connects, and hangs up before any password is sent if the server chooses a method that is not allowed. */
export async function authenticate(
  client: pg.Client,
  { allowedMethods, channelBinding }: Authentication,
): Promise<void> {
  const { connection } = client
  let refusal: Error | undefined
  let completed = 'none'
  let isBound = false
  function check(method: string, bound: boolean): void {
    if (!allowedMethods.includes(method))
      refusal ??= new AuthenticationRefused(`require_auth rules out the server's method, "${method}"`)
    if (channelBinding === 'require' && !bound)
      refusal ??= new AuthenticationRefused('channel_binding=require needs SCRAM over TLS')
    if (refusal) connection.stream.destroy(refusal)
  }
  // These listeners run before pg's, which it adds in `connect`.
  connection.on('authenticationCleartextPassword', () => check((completed = 'password'), false))
  connection.on('authenticationMD5Password', () => check((completed = 'md5'), false))
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    isBound = Boolean(client.ssl) && mechanisms.includes('SCRAM-SHA-256-PLUS')
    check('scram-sha-256', isBound)
  })
  // SCRAM counts only once the server has sent its own proof, which pg verifies.
  connection.on('authenticationSASLFinal', () => (completed = 'scram-sha-256'))
  await client.connect()
  check(completed, isBound && completed === 'scram-sha-256')
  if (refusal) throw refusal
}
