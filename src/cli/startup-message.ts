import type { Settings } from '../config/settings.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { unguardedWarnings } from './unguarded.js'

const maxUnguardedNames = 20
const maxSchemaNames = 20

/** Says what is served, as in "12 resources of schema public, read-only". */
export function servedSummary({ resources }: Model, { schemas }: Settings, isDemo: boolean): string {
  const count = `${resources.length} ${resources.length === 1 ? 'resource' : 'resources'}`
  const access = resources.some(({ writes }) => writes.length > 0) ? 'with writes' : 'read-only'
  return `${count} of ${isDemo ? 'the demo' : `schema ${schemas.join(', ')}`}, ${access}`
}

/** The start-up message, with a request that works on this database. */
export function startupMessage(
  model: Model,
  settings: Settings,
  { port, isDemo }: { port: number; isDemo: boolean },
): string {
  const base = `http://${hostToCall(settings.host)}:${port}`
  const path = examplePath(model, isDemo)
  const token = settings.auth ? ' -H "Authorization: Bearer $TOKEN"' : ''
  const pages = [
    ...(settings.explorer === false ? [] : [`  Explorer       ${base}/`]),
    ...(settings.docs === false ? [] : [`  API reference  ${base}/docs`]),
  ]
  const paragraphs = [
    `pgwhere serves ${servedSummary(model, settings, isDemo)}, at ${base}`,
    pages.join('\n'),
    path ? `  curl${token} '${base}${path}'` : nothingToServe(model),
    inferenceAdvice(model),
    unguardedWarnings(model, settings, maxUnguardedNames).join('\n'),
    functionWarnings(model, maxUnguardedNames).join('\n'),
    isDemo &&
      `The demo is ${settings.dataDir ? `kept in ${settings.dataDir}` : 'removed at exit'}. Serve your own database with --database-url.`,
  ]
  return paragraphs.filter(Boolean).join('\n\n')
}

export function functionWarnings({ functionsLeftOut }: Model, maxLines = Infinity): string[] {
  const more = functionsLeftOut.length - maxLines
  return [
    ...functionsLeftOut.slice(0, maxLines).map((reason) => `Not served: the function ${reason}.`),
    ...(more > 0 ? [`"pgwhere check" lists ${more} more.`] : []),
  ]
}

function nothingToServe({ otherSchemas }: Model): string {
  const problem = 'Nothing is there that this role may read.'
  if (otherSchemas.length === 0) return `${problem} Check its grants, and --schema.`
  const names = otherSchemas.slice(0, maxSchemaNames).join(', ')
  const more = otherSchemas.length > maxSchemaNames ? ` and ${otherSchemas.length - maxSchemaNames} more` : ''
  return `${problem} These schemas have tables: ${names}${more}. Choose among them with --schema.`
}

function inferenceAdvice({ inferable: [first, ...others] }: Model): string | undefined {
  if (first === undefined) return undefined
  return others.length === 0
    ? `${first} is named like a foreign key, but is none. --infer-relations makes it a relation.`
    : `${first} and ${others.length} more are named like foreign keys, but are none. --infer-relations makes them relations.`
}

function hostToCall(host: string): string {
  if (host === '0.0.0.0') return '127.0.0.1'
  if (host === '::') return '[::1]'
  return host.includes(':') ? `[${host}]` : host
}

function examplePath({ resources, byName }: Model, isDemo: boolean): string | undefined {
  // The settings may hide or rename parts of the demo too.
  const [people] = byName.find('people')
  const [pets] = people?.members.find('pets') ?? []
  if (isDemo && pets?.kind === 'relation' && pets.target.members.has('name'))
    return '/query/people?Filter=Pets.Name,==,Scruffy'
  const [resource] = resources
    .filter(({ function: call }) => call?.parameters.every(({ hasDefault }) => hasDefault) ?? true)
    .toSorted((a, b) => exampleScore(b) - exampleScore(a))
  return resource && `/query/${encodeURIComponent(resource.name).replaceAll("'", '%27')}?limit=1&count=none`
}

/**
 * Ranks resources for the example request. A plain, unrestricted table answers quickly and for any caller, and one with
 * many relations is likely to be central.
 */
function exampleScore({ kind, restricted, relations }: Resource): number {
  return (restricted ? 0 : 4) + (kind === 'table' ? 2 : 0) + relations.length / (relations.length + 1)
}
