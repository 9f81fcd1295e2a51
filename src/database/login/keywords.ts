// Gathers the connection parameters as libpq does: the URL beats the service file, which beats the `PG*` variables.

import { urlParameters } from '../../config/connection-url.js'
import type { Environment } from '../../config/variables.js'
import { serviceParameters } from './files.js'

/** The keywords that pgwhere reads, each with the variable that gives its default. */
const variables = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  service: 'PGSERVICE',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  fallback_application_name: undefined,
  connect_timeout: 'PGCONNECT_TIMEOUT',
  keepalives: undefined,
  keepalives_idle: undefined,
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  load_balance_hosts: 'PGLOADBALANCEHOSTS',
  require_auth: 'PGREQUIREAUTH',
  channel_binding: 'PGCHANNELBINDING',
  requirepeer: 'PGREQUIREPEER',
  gssencmode: 'PGGSSENCMODE',
  sslmode: 'PGSSLMODE',
  requiressl: 'PGREQUIRESSL',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslcrldir: 'PGSSLCRLDIR',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslpassword: undefined,
  sslcertmode: 'PGSSLCERTMODE',
  sslsni: 'PGSSLSNI',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
  // These are node-postgres's own.
  statement_timeout: undefined,
  lock_timeout: undefined,
  idle_in_transaction_session_timeout: undefined,
  uselibpqcompat: undefined,
} as const

export type Keyword = keyof typeof variables
export type Parameters = Partial<Record<Keyword, string>>

/** How other drivers spell `sslmode`. */
const sslModeSpellings: Readonly<Record<string, string>> = {
  'ssl=true': 'require',
  'ssl=require': 'require',
  'ssl=1': 'verify-full',
  'ssl=false': 'disable',
  'ssl=0': 'disable',
  'sslaccept=strict': 'verify-full',
  'requiressl=1': 'require',
}

const aboutSecurity = /ssl|tls|gss|krb|kerberos|auth|cert|crypt|scram|channel_?binding|secur|verif|peer/i
/** These look as if they were about security, but ask for no protection. */
const harmless = ['sslcompression', 'krbsrvname', 'gsslib', 'gssdelegation', 'sslaccept=accept_invalid_certs']

/** Throws for a key about security that it does not know, and adds a notice for any other. */
export function gatherParameters(url: string, environment: Environment, notices: string[]): Parameters {
  const inUrl = urlParameters(url)
  if (!inUrl) throw new Error('It is not a valid URL.')
  const service = inUrl.get('service') ?? environment.PGSERVICE
  const given = new Map([...(service ? serviceParameters(service, environment) : []), ...inUrl])

  const parameters: Parameters = {}
  for (const [keyword, variable] of Object.entries(variables)) {
    const value = given.get(keyword) || (variable && environment[variable])
    if (value) parameters[keyword as Keyword] = value
  }
  for (const [key, value] of given) {
    const mode =
      key === 'ssl'
        ? (sslModeSpellings[`ssl=${value.toLowerCase()}`] ?? value)
        : sslModeSpellings[`${key}=${value}`]
    // Prisma's `sslaccept=strict` adds a check to whichever mode is given.
    if (mode && (!given.has('sslmode') || (key === 'sslaccept' && given.get('sslmode') !== 'disable')))
      parameters.sslmode = mode
    if (!mode && !Object.hasOwn(variables, key)) notices.push(unknownKeyNotice(key, value))
  }
  // Whoever names a certificate in the URL does not expect to fall back to plain text.
  const namesCertificate = inUrl.has('sslrootcert') || inUrl.has('sslcert')
  if (parameters.sslrootcert === 'system') parameters.sslmode ??= 'verify-full'
  if (namesCertificate || parameters.requiressl === '1' || parameters.sslnegotiation === 'direct')
    parameters.sslmode ??= 'require'
  return parameters
}

function unknownKeyNotice(key: string, value: string): string {
  if (key === 'schema')
    return `"schema" in the URL is ignored. Use --schema ${value}, or the setting schemas.`
  if (aboutSecurity.test(key) && !harmless.includes(key) && !harmless.includes(`${key}=${value}`))
    throw new Error(`"${key}" is about security, and pgwhere cannot honour it.`)
  return `"${key}" in the URL is ignored.`
}

/** The value of a keyword that has a fixed set of them. The first is the default. */
export function choice<const Value extends string>(
  parameters: Parameters,
  keyword: Keyword,
  values: readonly [Value, ...Value[]],
): Value {
  const given = parameters[keyword] ?? values[0]
  const value = values.find((known) => known.toLowerCase() === given.toLowerCase())
  if (value === undefined)
    throw new Error(`pgwhere cannot honour ${keyword}=${given}. It takes ${values.join(', ')}.`)
  return value
}
