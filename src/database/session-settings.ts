import { PgwhereError, quoted } from '../model/errors.js'
import { maxNameBytes } from '../model/limits.js'
import { jsonText } from '../model/values.js'
import type { RunOptions } from './database.js'
import { sqlState } from './errors.js'
import type { PipelineStep } from './pipeline.js'

type SessionSettings = Readonly<Record<string, string>>
type Identity = NonNullable<RunOptions['identity']>

const longestTimeoutMs = 2 ** 31 - 1

/** The settings that every statement relies on, whatever the server, database or role has set. */
export function fixedSettings(timeoutMs: number): SessionSettings {
  return {
    TimeZone: 'UTC',
    DateStyle: 'ISO, MDY',
    IntervalStyle: 'iso_8601',
    bytea_output: 'hex',
    extra_float_digits: '1',
    standard_conforming_strings: 'on',
    array_nulls: 'on',
    jit: 'off',
    statement_timeout: timeoutText(timeoutMs),
  }
}

/**
 * Settings that make the server end a transaction, and free its locks, when the client has been silent for this long.
 */
export function idleTimeoutSettings(timeoutMs: number): SessionSettings {
  return {
    idle_in_transaction_session_timeout: timeoutText(timeoutMs),
    // A server that is halfway through sending or receiving a message does not count as idle.
    tcp_user_timeout: timeoutText(timeoutMs),
    tcp_keepalives_idle: '10',
    tcp_keepalives_interval: '5',
  }
}

/** Tells whether the server is a standby. From PostgreSQL 17, it also has the server bound the transaction's time. */
export function writePreamble(timeoutMs: number): PipelineStep {
  return {
    name: ' write',
    text: `select pg_catalog.pg_is_in_recovery(), case pg_catalog.current_setting('transaction_timeout', true)
      when '0' then pg_catalog.set_config('transaction_timeout', $1, true) end`,
    values: [timeoutText(timeoutMs)],
  }
}

function timeoutText(ms: number): string {
  return String(Math.min(ms, longestTimeoutMs))
}

/** The claims go under the name that policies written for PostgREST and Supabase read. */
export function identitySettings({ role, claims }: Identity): SessionSettings {
  // PostgreSQL takes "none" to mean the role that logged in, and truncates a longer name, perhaps to another role's.
  if (role === 'none' || Buffer.byteLength(role) > maxNameBytes) throw roleRefused(role)
  return { 'request.jwt.claims': jsonText(claims), role }
}

/**
 * One statement that applies the settings. A null value resets its setting.
 *
 *   select pg_catalog.set_config('TimeZone', $1, true), pg_catalog.set_config('role', $2, true)
 */
export function setConfig(
  settings: Readonly<Record<string, string | null>>,
  scope: 'session' | 'transaction',
): PipelineStep {
  const { role } = settings
  const calls = Object.keys(settings).map(
    (name, index) => `pg_catalog.set_config('${name}', $${index + 1}, ${scope === 'transaction'})`,
  )
  return {
    text: `select ${calls.join(', ')}`,
    values: Object.values(settings),
    explainRefusal: (error) =>
      typeof role === 'string' && /^(22|42501)/.test(sqlState(error) ?? '')
        ? roleRefused(role, error)
        : error,
  }
}

function roleRefused(role: string, cause?: Error): PgwhereError {
  return new PgwhereError('forbidden', `The database refuses the role ${quoted(role)}.`, { cause })
}
