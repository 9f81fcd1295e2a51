// The files that libpq reads from the user's home: services, passwords and certificates.

import { existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Environment } from '../../config/variables.js'

const isWindows = process.platform === 'win32'

/** The path of one of libpq's files, if it exists. Windows keeps them all in one folder. */
export function userFile(environment: Environment, path: string, windowsName: string): string | undefined {
  const home = isWindows ? environment.APPDATA : environment.HOME
  const file = home && (isWindows ? join(home, 'postgresql', windowsName) : join(home, path))
  return file && existsSync(file) ? file : undefined
}

/** The `key=value` lines under `[service]`, from the user's service file or else the system's. */
export function serviceParameters(service: string, environment: Environment): [string, string][] {
  const files = [
    environment.PGSERVICEFILE || userFile(environment, '.pg_service.conf', '.pg_service.conf'),
    environment.PGSYSCONFDIR && join(environment.PGSYSCONFDIR, 'pg_service.conf'),
  ]
  for (const file of files) {
    const sections = file && existsSync(file) ? readFileSync(file, 'utf8').split(/^[ \t]*\[/m) : []
    const section = sections.slice(1).find((text) => text.startsWith(`${service}]`))
    if (section === undefined) continue
    const lines = [...section.matchAll(/^[ \t]*(\w+)=(.*)$/gm)]
    return lines.map(([, key = '', value = '']) => [key, value.trimEnd()])
  }
  throw new Error(`No service file defines the service "${service}".`)
}

/**
 * The password of the first line that fits. Like libpq, it passes over a file that other users may read.
 * @param wanted The host, port, database and user.
 */
export function storedPassword(file: string | undefined, wanted: readonly string[]): string | undefined {
  const status = file === undefined ? undefined : statSync(file, { throwIfNoEntry: false })
  if (file === undefined || !status?.isFile() || (!isWindows && status.mode & 0o077)) return undefined
  const unescape = (field: string | undefined): string | undefined => field?.replace(/\\(.)/g, '$1')
  for (const line of readFileSync(file, 'utf8').split(/\r?\n/)) {
    const fields = [...`${line}:`.matchAll(/((?:\\.|[^:])*):/g)].map(([, field]) => field)
    const fits = wanted.every((value, at) => fields[at] === '*' || unescape(fields[at]) === value)
    if (fits && fields[wanted.length]) return unescape(fields[wanted.length])
  }
  return undefined
}
