import type { z } from 'zod'
import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import { suggest } from '../model/names.js'
import { once, unsliced } from '../model/slices.js'
import { keyHint, type RequestPlace } from './key-hint.js'
import { keySeparator } from './schema-helpers.js'
import { countParts } from './size.js'

type Issue = z.core.$ZodIssue

interface Mistake {
  readonly path: readonly PropertyKey[]
  /** Completes a sentence that starts with the key. */
  readonly problem: string
  readonly hint?: string | undefined
  /** For an unknown key, those that its object takes. */
  readonly known?: readonly string[]
}

/**
 * Zod takes 25 µs for each invalid filter, so a request with more parts than this is checked only up to its first
 * mistake.
 */
const maxPartsExplained = 5000
const stoppingEarly: z.core.ParseContextInternal<Issue> = { abortEarly: true }

/**
 * Checks an input against a request schema, and refuses it with its first mistake.
 * @param place Asked only for a hint.
 */
export function parseRequest<T>(
  schema: z.ZodType<T>,
  input: unknown,
  place: () => RequestPlace = () => ({}),
): T {
  // Nothing that zod calls may be interrupted, as zod does not clean up after a throw.
  const result = once(() => unsliced(() => schema.safeParse(input, stoppingEarly)))
  if (result.success) return result.data
  const { path, problem, hint: usual, known } = findMistake(schema, input)
  const hint = known ? keyHint({ path, known, request: input }, place()) : usual
  const key = path.findLast((segment) => typeof segment === 'string')
  const subject = key === undefined ? 'The request' : quoted(key)
  const detail = `${typeof path.at(-1) === 'number' ? `An item of ${subject}` : subject} ${problem}.`
  throw new PgwhereError('invalid_request', detail, { pointer: path.reduce<string>(pointerTo, ''), hint })
}

/** Says in plain words why an input does not fit a schema. */
export function findMistake(schema: z.ZodType, input: unknown): Mistake {
  const options = {
    reportInput: true,
    ...(countParts(input, maxPartsExplained) > maxPartsExplained && stoppingEarly),
  }
  return explain(unsliced(() => schema.safeParse(input, options)).error?.issues ?? [], [])
}

const kindsOfValue: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
}

function explain(issues: readonly Issue[], parent: readonly PropertyKey[]): Mistake {
  // A misspelt key also shows as a missing one, and the spelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]
  if (!issue) return { path: parent, problem: 'is not valid' }
  const path = [...parent, ...issue.path]
  if (isMissing(issue)) return { path, problem: 'is missing' }
  switch (issue.code) {
    case 'invalid_union': {
      const [nearest] = issue.errors
        .filter((branch) => !branch.some(isWrongKind))
        .sort((a, b) => misfit(a) - misfit(b))
      if (nearest) return explain(nearest, path)
      const kinds = issue.errors
        .flat()
        .filter(isWrongKind)
        .map(({ expected }) => kindsOfValue[expected] ?? expected)
      return {
        path,
        problem: kinds.length > 0 ? `must be ${[...new Set(kinds)].join(' or ')}` : 'is not valid',
      }
    }
    case 'unrecognized_keys': {
      const key = issue.keys[0]?.trim() ?? ''
      const known = issue.message.split(keySeparator)
      return known.includes(key)
        ? { path: [...path, key], problem: 'cannot stand beside the other keys of its object' }
        : { path: [...path, key], problem: 'is not a known key', hint: suggest(key, known), known }
    }
    case 'invalid_type':
      return { path, problem: `must be ${kindsOfValue[issue.expected] ?? issue.expected}` }
    case 'invalid_value':
      return { path, problem: `must be ${issue.values.map((value) => JSON.stringify(value)).join(' or ')}` }
    case 'too_small':
      if (issue.origin === 'number' || issue.origin === 'int')
        return { path, problem: `must be at least ${issue.minimum}` }
      return {
        path,
        problem:
          issue.minimum === 1 ? 'must not be empty' : `must have a length of at least ${issue.minimum}`,
      }
    case 'too_big':
      return { path, problem: `must be at most ${issue.maximum}` }
    case 'custom':
      return { path, problem: issue.message }
    default:
      return { path, problem: `is not valid (${issue.message})` }
  }
}

function isMissing(issue: Issue): boolean {
  return (
    (issue.code === 'invalid_type' || issue.code === 'invalid_union') &&
    issue.path.length > 0 &&
    issue.input === undefined
  )
}

function isWrongKind(issue: Issue): issue is z.core.$ZodIssueInvalidType {
  return issue.code === 'invalid_type' && issue.path.length === 0
}

/** How badly an object's own keys fit one branch of a union. */
function misfit(branch: readonly Issue[]): number {
  let score = 0
  for (const issue of branch) {
    if (issue.code === 'unrecognized_keys' && issue.path.length === 0) score += issue.keys.length * 3
    else if (issue.path.length === 1 && isMissing(issue)) score += 0.1 / branch.length
  }
  return score
}
