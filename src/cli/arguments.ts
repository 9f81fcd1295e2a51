import { parseArgs } from 'node:util'
import { SettingsError } from '../model/errors.js'
import { suggest } from '../model/names.js'

export const help = `Serves a PostgreSQL database as a REST API that answers JSON criteria.

Usage
  pgwhere [options]          Serve the database, or a demo when none is named
  pgwhere check [options]    Verify the settings against the database
  pgwhere types [options]    Print the database's TypeScript types for pgwhere/client

Options
  --database-url URL   postgres://user:password@host/database (or DATABASE_URL)
  --port PORT          Default 3000; 0 takes any free port (or PORT)
  --host ADDRESS       Default 127.0.0.1 (or HOST)
  --schema A,B         The schemas to serve; default public
  --config FILE        Settings in YAML or JSON
  --writes             Allow inserts, updates and deletes
  --functions          Serve stable and immutable stored functions
  --infer-relations    Take user_id for a foreign key to users, where it has none
  --cors ORIGIN        Let pages from this origin call; may be repeated
  --public             Allow listening beyond loopback without authentication
  --data-dir DIR       Keep the demo's database in this folder
  --url URL            With types: read a running API (its token in PGWHERE_TOKEN)
  -h, --help           Print this text
  -v, --version        Print the version

Flags beat the environment, which beats the file.`

const options = {
  'database-url': { type: 'string' },
  port: { type: 'string' },
  host: { type: 'string' },
  schema: { type: 'string', multiple: true },
  config: { type: 'string' },
  writes: { type: 'boolean' },
  functions: { type: 'boolean' },
  'infer-relations': { type: 'boolean' },
  cors: { type: 'string', multiple: true },
  public: { type: 'boolean' },
  'data-dir': { type: 'string' },
  url: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const

/** Without a command, pgwhere serves. */
const commands = ['check', 'types'] as const

export type Flag = keyof typeof options

export interface Arguments {
  readonly command: (typeof commands)[number] | undefined
  /** Repeated values are joined with commas. */
  readonly flags: Partial<Record<Flag, string | true>>
}

/** A mistake in the command line itself. */
export class UsageError extends SettingsError {}

/** Node's strict mode is not used, as its messages suggest nothing and repeat what may be a password. */
export function parseArguments(args: string[]): Arguments {
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true })
  const flags: Arguments['flags'] = {}
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const { rawName, value, inlineValue } = token
    const refusal = (mistake: string, mend = 'See pgwhere --help.'): UsageError =>
      new UsageError(rawName, mistake, mend)
    if (!Object.hasOwn(options, token.name)) {
      const known = Object.keys(options).map((name) => `--${name}`)
      throw new UsageError(/^[\w-]*/.exec(rawName)?.[0] ?? '', 'is not an option.', suggest(rawName, known))
    }
    const name = token.name as Flag
    const option = options[name]
    if (option.type === 'boolean') {
      if (value !== undefined) throw refusal('takes no value.')
      flags[name] = true
    } else if (!value?.trim() || (!inlineValue && value.startsWith('--'))) throw refusal('needs a value.')
    else if (flags[name] === undefined) flags[name] = value
    else if ('multiple' in option) flags[name] += `,${value}`
    else throw refusal('is given twice.', 'Keep one.')
  }
  return { command: parseCommand(positionals), flags }
}

function parseCommand(words: readonly string[]): Arguments['command'] {
  const command = commands.find((name) => name === words[0])
  const stray = words[command ? 1 : 0]
  if (stray === undefined) return command
  if (stray.includes('://'))
    throw new UsageError('', 'A URL needs its flag.', 'Put --database-url before it.')
  if (/\.(ya?ml|json)$/i.test(stray))
    throw new UsageError('', 'A file needs its flag.', 'Put --config before it.')
  const subject = /^[a-z]+$/.test(stray) ? `"${stray}"` : 'An argument'
  throw new UsageError(
    '',
    `${subject} is not expected here.`,
    `The commands are ${commands.join(' and ')}; without one, pgwhere serves. See pgwhere --help.`,
  )
}
