import { z } from 'zod'
import { SettingsError } from '../model/errors.js'
import { ExactNumber, isList, isRecord } from '../model/values.js'
import { findMistake } from '../request/parse.js'
import { strictObject, flag, wholeNumber } from '../request/schema-helpers.js'
import { accessShape } from './access.js'
import { operationShape } from './operation.js'
import { modelShape } from './model.js'

/** The settings that only the command reads. */
const commandShape = {
  host: z.string().trim().min(1).default('127.0.0.1').describe('The address to listen on.'),
  port: wholeNumber(0)
    .refine((port) => port <= 65_535, 'must be at most 65535')
    .default(3000)
    .describe('0 takes any free port.'),
  public: flag.default(false).describe('Allows listening beyond loopback without authentication.'),
  dataDir: z.string().min(1).optional().describe("The folder in which to keep the demo's database."),
}

export const settingsSchema = strictObject({
  ...operationShape,
  ...commandShape,
  ...modelShape,
  ...accessShape,
})

export type Settings = z.output<typeof settingsSchema>

/** Settings as a program gives them: every one that has a default may be left out. */
export type SettingsInput = Optional<Settings>

type Optional<T> = T extends readonly (infer Item)[]
  ? readonly Optional<Item>[]
  : T extends object
    ? { [Key in keyof T]?: Optional<T[Key]> | undefined }
    : T

export type KeyPath = readonly PropertyKey[]

/** Spells the way to a setting, as in `auth.apiKeys[0].key`. */
export function keyName(path: KeyPath): string {
  return z.core.toDotPath(path)
}

/**
 * Checks settings and fills in the defaults. No message repeats a value, as it may be a secret.
 *
 * @param nameOf Names a setting as its author knows it: by its flag, say, or its line in a file.
 */
export function parseSettings(input: unknown, nameOf: (path: KeyPath) => string = keyName): Settings {
  const result = settingsSchema.safeParse(input)
  if (result.success) return result.data
  const { path, problem, hint } = findMistake(settingsSchema, input)
  throw new SettingsError(
    nameOf(path) || 'settings',
    `${problem}.`,
    hint ?? hintFor(problem, valueAt(input, path)),
  )
}

function valueAt(input: unknown, path: KeyPath): unknown {
  return path.reduce<unknown>(
    (node, key) => (isRecord(node) || isList(node) ? (node as Record<PropertyKey, unknown>)[key] : undefined),
    input,
  )
}

function hintFor(problem: string, value: unknown): string | undefined {
  if (value === null) return 'It is empty: give it a value, or remove it.'
  const looksLikeText =
    typeof value === 'number' || typeof value === 'boolean' || value instanceof ExactNumber
  return looksLikeText && problem.startsWith('must be text') ? 'Put it in quotes.' : undefined
}
