// Turns libpq's `ssl*` keywords into Node's TLS options.

import { readFileSync } from 'node:fs'
import { type ConnectionOptions, rootCertificates } from 'node:tls'
import type { Environment } from '../../config/variables.js'
import { userFile } from './files.js'
import { choice, type Parameters } from './keywords.js'

/** For each `sslmode`, whether each try in turn is encrypted. `no-verify` is node-postgres's. */
const triesByMode = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'no-verify': [true],
  'verify-ca': [true],
  'verify-full': [true],
} as const

type Mode = keyof typeof triesByMode

export interface Tls {
  /** Whether each try in turn is encrypted. */
  readonly tries: readonly boolean[]
  readonly negotiation: 'postgres' | 'direct'
  readonly sendsServerName: boolean
  /** Reads the files anew, so that a renewed certificate needs no restart. */
  options(): ConnectionOptions
}

export function readTls(parameters: Parameters, environment: Environment, notices: string[]): Tls {
  const { sslmode = 'prefer', sslrootcert } = parameters
  const mode = Object.hasOwn(triesByMode, sslmode) ? (sslmode as Mode) : 'verify-full'
  if (mode !== sslmode) notices.push(`sslmode "${sslmode}" is unknown, and is read as verify-full.`)
  const tries: readonly boolean[] = triesByMode[mode]
  const isRequired = !tries.includes(false)
  const negotiation = choice(parameters, 'sslnegotiation', ['postgres', 'direct'])
  if (negotiation === 'direct' && !isRequired)
    throw new Error('sslnegotiation=direct needs sslmode=require, or a stricter one.')
  // Anyone can get a certificate from a public authority, so it proves nothing without its host name.
  if (sslrootcert === 'system' && mode !== 'verify-full' && mode !== 'disable')
    throw new Error('sslrootcert=system needs sslmode=verify-full.')
  if (parameters.sslcrldir && mode !== 'disable')
    throw new Error('pgwhere cannot honour sslcrldir. Name one file with sslcrl.')

  const standard = (name: string): string | undefined => userFile(environment, `.postgresql/${name}`, name)
  const read = (file: string | undefined): string | undefined => file && readFileSync(file, 'utf8')
  const verifies = mode.startsWith('verify') || (mode === 'require' && sslrootcert !== undefined)
  const rootFile = sslrootcert === 'system' ? undefined : (sslrootcert ?? standard('root.crt'))
  if (mode === 'verify-ca' && !rootFile) throw new Error('sslmode=verify-ca needs sslrootcert.')
  if (parameters.sslcrl && isRequired && !verifies) throw new Error('sslcrl needs sslrootcert.')
  const sendsCertificate = choice(parameters, 'sslcertmode', ['allow', 'disable']) === 'allow'
  const certificateFile = sendsCertificate ? (parameters.sslcert ?? standard('postgresql.crt')) : undefined
  const versions = {
    minVersion: choice(parameters, 'ssl_min_protocol_version', ['TLSv1.2', 'TLSv1', 'TLSv1.1', 'TLSv1.3']),
    maxVersion: choice(parameters, 'ssl_max_protocol_version', ['TLSv1.3', 'TLSv1', 'TLSv1.1', 'TLSv1.2']),
  }

  function verification(): ConnectionOptions {
    const root = read(rootFile)
    const nodeRoots = mode === 'verify-full' && sslrootcert === undefined ? defaultRoots(environment) : []
    return {
      rejectUnauthorized: true,
      ...(root !== undefined && { ca: [root, ...nodeRoots] }),
      // Node reads only the first list of each text.
      crl: read(parameters.sslcrl)?.split(/(?=-----BEGIN X509 CRL)/),
      ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    }
  }

  return {
    tries,
    negotiation,
    sendsServerName: parameters.sslsni !== '0',
    options: () => ({
      ...(parameters.ssl_min_protocol_version && { minVersion: versions.minVersion }),
      ...(parameters.ssl_max_protocol_version && { maxVersion: versions.maxVersion }),
      ...(verifies ? verification() : { rejectUnauthorized: false }),
      ...(certificateFile && {
        cert: read(certificateFile),
        key: read(parameters.sslkey ?? standard('postgresql.key')),
        passphrase: parameters.sslpassword,
      }),
    }),
  }
}

/** The roots that Node trusts when it is given none. */
function defaultRoots({ NODE_EXTRA_CA_CERTS: extra }: Environment): string[] {
  return [...rootCertificates, ...(extra ? [readFileSync(extra, 'utf8')] : [])]
}
