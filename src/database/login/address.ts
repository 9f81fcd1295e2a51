// Reads a database URL and the `PG*` variables, once, into all that a login needs.

import { userInfo } from 'node:os'
import type pg from 'pg'
import type { Environment } from '../../config/variables.js'
import { SettingsError } from '../../model/errors.js'
import { reasonOf } from '../log.js'
import { type Authentication, readAuthentication } from './authentication.js'
import { storedPassword, userFile } from './files.js'
import { choice, gatherParameters, type Parameters } from './keywords.js'
import { readTls, type Tls } from './tls.js'

export interface Host {
  /** The name that a certificate must have, or the folder of a socket. */
  readonly name: string
  /** Where to connect: the name, unless `hostaddr` is given. */
  readonly address: string
  readonly port: number
  /** Set for a host that the URL did not name. Whatever goes wrong there, the next is tried. */
  readonly isGuess?: boolean
}

const sessionKinds = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'] as const
export type SessionKind = (typeof sessionKinds)[number]

export interface Address {
  /** For logs and messages. It holds no credentials. */
  readonly name: string
  readonly hosts: readonly Host[]
  readonly shufflesHosts: boolean
  readonly sessionKind: SessionKind
  readonly tls: Tls
  readonly authentication: Authentication
  readonly client: pg.ClientConfig
  passwordFor(host: Host): string | undefined
  /** What was ignored, to be logged once. */
  readonly notices: readonly string[]
  /** The same URL with each `+` of its query read as a space, as `URLSearchParams` writes one and psql does not. */
  readonly withSpaces?: Address
}

export const defaultConnectTimeoutMs = 5000
const socketFolder = process.platform === 'linux' ? '/var/run/postgresql' : '/tmp'

/** @param key The setting that holds the URL, for errors. */
export function readAddress(url: string, key: string, environment: Environment = process.env): Address {
  const spaced = url.replace(/\?.*/s, (query) => query.replaceAll('+', '%20'))
  try {
    const address = read(url, environment)
    if (spaced === url) return address
    const withSpaces = read(spaced, environment)
    // A server may accept `-ca=1+-cb=2` as one setting, so no failure would lead to the other reading.
    return /-c\+|\+-/.test(address.client.options ?? '') ? withSpaces : { ...address, withSpaces }
  } catch (error) {
    throw new SettingsError(key, reasonOf(error))
  }
}

export function isSocket({ address }: Host): boolean {
  return address.startsWith('/')
}

function read(url: string, environment: Environment): Address {
  const notices: string[] = []
  const parameters = gatherParameters(url, environment, notices)
  const hosts = readHosts(parameters)
  choice(parameters, 'gssencmode', ['prefer', 'disable'])
  if (parameters.requirepeer && hosts.some(isSocket)) throw new Error('pgwhere cannot honour requirepeer.')

  function milliseconds(keyword: keyof Parameters, unitMs: number): number | undefined {
    const text = parameters[keyword]
    if (text === undefined) return undefined
    if (/^\s*[+-]?\d+\s*$/.test(text)) return Math.min(Math.max(Number(text), 0) * unitMs, 2 ** 31 - 1)
    notices.push(`${keyword} is not a whole number, and is ignored.`)
    return undefined
  }

  const user = parameters.user ?? (environment.USER || userInfo().username)
  const database = parameters.dbname ?? user
  const named = hosts.filter((host, at) => at === 0 || !host.isGuess)
  return {
    name: `${named.map(({ name, port }) => `${name}:${port}`).join(',')}/${database}`,
    hosts,
    shufflesHosts: choice(parameters, 'load_balance_hosts', ['disable', 'random']) === 'random',
    sessionKind: choice(parameters, 'target_session_attrs', sessionKinds),
    tls: readTls(parameters, environment, notices),
    authentication: readAuthentication(parameters),
    client: {
      user,
      database,
      options: parameters.options,
      application_name: parameters.application_name ?? parameters.fallback_application_name ?? 'pgwhere',
      connectionTimeoutMillis: milliseconds('connect_timeout', 1000) ?? defaultConnectTimeoutMs,
      keepAlive: parameters.keepalives !== '0',
      keepAliveInitialDelayMillis: milliseconds('keepalives_idle', 1000) ?? 30_000,
      statement_timeout: milliseconds('statement_timeout', 1),
      lock_timeout: milliseconds('lock_timeout', 1),
      idle_in_transaction_session_timeout: milliseconds('idle_in_transaction_session_timeout', 1),
    },
    passwordFor({ name, port }) {
      if (parameters.password !== undefined) return parameters.password
      const file = parameters.passfile ?? userFile(environment, '.pgpass', 'pgpass.conf')
      const under = (host: string): string | undefined =>
        storedPassword(file, [host, `${port}`, database, user])
      return under(name) ?? (name === socketFolder ? under('localhost') : undefined)
    },
    notices,
  }
}

function readHosts({ host, hostaddr, port = '' }: Parameters): Host[] {
  const [names, addresses, ports] = [host?.split(','), hostaddr?.split(','), port.split(',')]
  const { length } = names ?? addresses ?? ['']
  if ((addresses && addresses.length !== length) || (ports.length > 1 && ports.length !== length))
    throw new Error('The lists of hosts, addresses and ports differ in length.')
  return Array.from({ length }, (_, at) => at).flatMap((at): Host[] => {
    const port = Number(ports[ports.length > 1 ? at : 0] || 5432)
    if (!Number.isInteger(port) || port < 1 || port > 65535) throw new Error('A port is not from 1 to 65535.')
    const name = names?.[at] || addresses?.[at]
    if (name) return [{ name, address: addresses?.[at] || name, port }]
    const guesses = process.platform === 'win32' ? ['localhost'] : ['localhost', socketFolder]
    return guesses.map((guess) => ({ name: guess, address: guess, port, isGuess: true }))
  })
}
