// Tries an address's hosts in turn, each with and without TLS as `sslmode` says.

import { lookup } from 'node:dns/promises'
import { isIP } from 'node:net'
import pg from 'pg'
import { sqlState } from '../errors.js'
import { reasonOf } from '../log.js'
import { command, sendPipeline } from '../pipeline.js'
import { type Address, defaultConnectTimeoutMs, type Host, isSocket, type SessionKind } from './address.js'
import { authenticate, AuthenticationRefused } from './authentication.js'

const cannotConnectNow = '57P03'

export async function logIn(address: Address): Promise<pg.Client> {
  try {
    if (address.sessionKind !== 'prefer-standby') return await tryHosts(address, address.sessionKind)
    return await tryHosts(address, 'standby').catch(() => tryHosts(address, 'any'))
  } catch (error) {
    if (!address.withSpaces) throw error
    return logIn(address.withSpaces).catch(() => {
      throw error
    })
  }
}

async function tryHosts(address: Address, kind: SessionKind): Promise<pg.Client> {
  const hosts = address.shufflesHosts ? shuffled(address.hosts) : address.hosts
  const reasons: string[] = []
  for (const host of hosts) {
    try {
      return await requireKind(await tryHost(address, host), kind)
    } catch (error) {
      // As for psql, a server that is up and refuses the login ends the search.
      const isRefusal =
        error instanceof AuthenticationRefused || (sqlState(error) ?? cannotConnectNow) !== cannotConnectNow
      if (hosts.length === 1 || (isRefusal && !host.isGuess) || sqlState(error) === '53300') throw error
      reasons.push(`${host.name}:${host.port}: ${reasonOf(error)}`)
    }
  }
  throw new Error(reasons.join('; '))
}

function shuffled(hosts: readonly Host[]): Host[] {
  const left = [...hosts]
  return hosts.flatMap(() => left.splice(Math.floor(Math.random() * left.length), 1))
}

async function tryHost(address: Address, host: Host): Promise<pg.Client> {
  const failures: unknown[] = []
  for (const encrypted of isSocket(host) ? [false] : address.tls.tries) {
    // A file that cannot be read is no reason to go on without TLS.
    const client = await createClient(address, host, encrypted)
    try {
      await authenticate(client, address.authentication)
      return client
    } catch (error) {
      client.connection.stream.destroy()
      failures.push(error)
      if (isUnanswered(error)) break
    }
  }
  const telling = failures.find(
    (error) => !/does not support SSL|no encryption|SSL off/.test(reasonOf(error)),
  )
  throw telling ?? failures.at(-1)
}

function isUnanswered(error: unknown): boolean {
  return /^(connect |getaddrinfo |timeout expired)/.test(reasonOf(error))
}

async function createClient(address: Address, host: Host, encrypted: boolean): Promise<pg.Client> {
  const { tls, authentication } = address
  const hidesName = encrypted && !tls.sendsServerName
  const client = new pg.Client({
    ...address.client,
    // pg sends whatever host name it is given in the TLS handshake.
    host: hidesName ? (await lookup(host.address)).address : host.address,
    port: host.port,
    password() {
      const password = address.passwordFor(host)
      if (password === undefined)
        throw new AuthenticationRefused('the server asks for a password, and none is given')
      return password
    },
    ssl: encrypted && {
      ...tls.options(),
      host: host.name,
      ...(!hidesName && !isIP(host.name) && { servername: host.name }),
    },
    sslnegotiation: encrypted ? tls.negotiation : 'postgres',
    enableChannelBinding: encrypted && authentication.channelBinding !== 'disable',
  })
  // An error without a listener would end the process. Whatever is running fails by itself.
  return client.on('error', () => {})
}

const sessionState = command(
  "select pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only')",
)

/** Checks `target_session_attrs`. */
async function requireKind(client: pg.Client, kind: SessionKind): Promise<pg.Client> {
  if (kind === 'any') return client
  const abandon = (): unknown => client.connection.stream.destroy()
  const timeout = setTimeout(abandon, defaultConnectTimeoutMs)
  try {
    const [[inRecovery, readOnly] = []] = await sendPipeline(client, [sessionState])
    const kinds = [inRecovery === 't' ? 'standby' : 'primary', readOnly === 'on' ? 'read-only' : 'read-write']
    if (kinds.includes(kind)) return client
    throw new Error(`the server is a ${kinds[1]} ${kinds[0]}, and target_session_attrs is ${kind}`)
  } catch (error) {
    abandon()
    throw error
  } finally {
    clearTimeout(timeout)
  }
}
