// `pgwhere types --url`, which reads a running API in place of its database.

import type { Environment } from '../config/variables.js'
import type { SchemaDescription } from '../language/answers.js'
import { SettingsError } from '../model/errors.js'
import { isRecord } from '../model/values.js'
import { type Arguments, UsageError } from './arguments.js'
import { typesFor } from './types.js'

const timeoutMs = 30_000

export async function remoteTypes({ command, flags }: Arguments, environment: Environment): Promise<void> {
  if (command !== 'types')
    throw new UsageError('--url', 'belongs to pgwhere types.', 'To name a database, use --database-url.')
  const other = Object.keys(flags).find((name) => name !== 'url')
  if (other)
    throw new UsageError(`--${other}`, 'has no effect with --url.', 'The running API has its own settings.')
  const schema = await fetchSchema(schemaUrl(String(flags.url)), environment.PGWHERE_TOKEN)
  // Release 1.0.0 does not say. The types for "string" allow numbers too, so they hold either way.
  console.log(typesFor(schema, schema.bigNumbers ?? 'string').trimEnd())
}

/** No message repeats the address, as it may be a database's with its password. */
function schemaUrl(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new UsageError(
      '--url',
      "must be an API's address, without a password.",
      'Write it as http://localhost:3000.',
    )
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/schema`
  return url
}

async function fetchSchema(url: URL, token: string | undefined): Promise<SchemaDescription> {
  if (token && /[^ -~]/.test(token))
    throw new SettingsError('PGWHERE_TOKEN', 'holds a character that no token has.')
  const headers = token ? { authorization: `Bearer ${token}` } : undefined
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(timeoutMs) }).catch(
    (error: Error) => {
      const reason = (error.cause as { code?: string } | undefined)?.code ?? error.message
      throw new SettingsError('--url', `did not answer (${reason}).`, 'Is the API running there?')
    },
  )
  const body: unknown = await response.json().catch(() => undefined)
  if (response.ok && isRecord(body) && Array.isArray(body.resources))
    return body as unknown as SchemaDescription
  if (response.status === 401 || response.status === 403)
    throw new SettingsError(
      '--url',
      `refused with ${response.status}.`,
      'Put a valid JWT or API key in PGWHERE_TOKEN.',
    )
  const mend = isRecord(body) && typeof body.detail === 'string' ? body.detail : "Give the API's own address."
  throw new SettingsError('--url', `has no schema at ${url.pathname} (HTTP ${response.status}).`, mend)
}
