import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { PgwhereError, SettingsError } from '../model/errors.js'
import { isRecord } from '../model/values.js'
import { decodeBody } from '../request/body.js'
import { keyName, type KeyPath } from './settings.js'
import { withVariables, type Environment } from './variables.js'
import { parseYaml } from './yaml.js'

/**
 * Unvalidated settings from one source. `nameOf` names a setting as the user wrote it: a flag, a variable or a line of
 * a file.
 */
export interface SettingsSource {
  readonly values: Readonly<Record<string, unknown>>
  nameOf(this: void, path: KeyPath): string
}

/** Reads a YAML or JSON configuration file. */
export function readSettingsFile(file: string, environment: Environment): SettingsSource {
  const parsed = parseYaml(readText(file), file)
  const nameOf = (path: KeyPath): string =>
    `${[file, parsed.lineOf(path) ?? []].flat().join(':')}: ${keyName(path)}`
  const values = withVariables(parsed.content, environment, nameOf)
  // An empty file is more often a failed template than a wish to serve everything.
  if (!isRecord(values))
    throw new SettingsError(
      file,
      'holds no settings.',
      'Write lines such as "port: 3000", or {} for the defaults.',
    )
  // `$schema` only tells an editor which JSON Schema to use.
  delete values.$schema
  if (typeof values.dataDir === 'string' && values.dataDir !== '')
    values.dataDir = resolve(dirname(file), values.dataDir)
  return { values, nameOf }
}

const fileMistakes: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist. Check the path given to --config.',
  EISDIR: 'is a folder. Name a YAML or JSON file.',
  EACCES: 'may not be read by this user.',
}

function readText(file: string): string {
  try {
    return decodeBody(readFileSync(file), undefined)
  } catch (error) {
    if (error instanceof PgwhereError) {
      const place = / at line .*\d/.exec(error.message)?.[0] ?? ''
      throw new SettingsError(file, `is not UTF-8 or UTF-16 text${place}.`, 'Save it as UTF-8.')
    }
    const { code = '', message } = error as NodeJS.ErrnoException
    throw new SettingsError(file, fileMistakes[code] ?? `cannot be read (${message}).`)
  }
}
