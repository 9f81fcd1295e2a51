import { readSettingsFile, type SettingsSource } from '../config/file.js'
import { type KeyPath, parseSettings, type Settings } from '../config/settings.js'
import type { Environment } from '../config/variables.js'
import { SettingsError } from '../model/errors.js'
import type { Arguments, Flag } from './arguments.js'

type Spellings<Name> = Partial<Record<keyof Settings, Name>>

const flagOf: Spellings<Flag> = {
  databaseUrl: 'database-url',
  port: 'port',
  host: 'host',
  schemas: 'schema',
  writes: 'writes',
  functions: 'functions',
  inferRelations: 'infer-relations',
  cors: 'cors',
  public: 'public',
  dataDir: 'data-dir',
}
const variableOf: Spellings<string> = { databaseUrl: 'DATABASE_URL', port: 'PORT', host: 'HOST' }

/** The command's settings: flags beat the environment, which beats the file. */
export function gatherSettings(flags: Arguments['flags'], environment: Environment): Settings {
  const sources = [
    sourceOf(flagOf, flags, '--'),
    sourceOf(variableOf, environment, ''),
    ...(typeof flags.config === 'string' ? [readSettingsFile(flags.config, environment)] : []),
  ]
  const values = Object.fromEntries(sources.toReversed().flatMap((source) => Object.entries(source.values)))

  // `databaseUrl` and `dataDir` both choose the database, so the first source that has either one decides.
  const chooser = sources.find((source) => 'databaseUrl' in source.values || 'dataDir' in source.values)
  if (chooser && 'databaseUrl' in chooser.values && 'dataDir' in chooser.values)
    throw new SettingsError(
      chooser.nameOf(['dataDir']),
      'keeps the demo, which does not run when a database is named.',
      'Remove one of the two.',
    )
  if (chooser) delete values['dataDir' in chooser.values ? 'databaseUrl' : 'dataDir']

  const nameOf = (path: KeyPath): string =>
    sources.find((source) => Object.hasOwn(source.values, path[0] ?? ''))?.nameOf(path) ?? ''
  return parseSettings(values, nameOf)
}

/** An empty variable counts as absent. */
function sourceOf(
  spellings: Spellings<string>,
  given: Readonly<Record<string, unknown>>,
  prefix: string,
): SettingsSource {
  const entries = Object.entries(spellings).filter(([, name]) => given[name])
  return {
    values: Object.fromEntries(entries.map(([key, name]) => [key, given[name]])),
    nameOf: ([key]) => `${prefix}${spellings[key as keyof Settings]}`,
  }
}
