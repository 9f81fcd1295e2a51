import { PgwhereError, quoted } from './errors.js'
import type { Limits } from './limits.js'
import { type NameIndex, suggest } from './names.js'
import type { Resource } from './resource.js'
import type { CollationTraits, QualifiedName } from './types.js'

/** A database as callers see it: its catalog with the settings applied. A reload makes a new one. */
export interface Model {
  readonly resources: readonly Resource[]
  readonly byName: NameIndex<Resource>
  /** Hidden resources too. */
  readonly allResources: readonly Resource[]
  readonly unguarded: Unguarded
  /** Why each stored function that `functions: true` would serve is not served. */
  readonly functionsLeftOut: readonly string[]
  /** The columns, as `posts.user_id`, that the setting `inferRelations` would make relations of. */
  readonly inferable: readonly string[]
  /** The schemas that are not served, and hold tables that the role may read. */
  readonly otherSchemas: readonly string[]
  /** Whether Citus keeps any of the database's tables on other servers. */
  readonly hasWorkers: boolean
  readonly limits: Limits
  /** As the settings name it. `findTimeZone` gives PostgreSQL's name. */
  readonly timeZone: string
  readonly bigNumbers: 'auto' | 'string'
  readonly zeroKeyIsNew: boolean
  /** Whether the database is in UTF-8, which accent folding needs. */
  readonly unicode: boolean
  /** A collation that folds case beyond ASCII, for columns whose own does not. */
  readonly unicodeCollation: QualifiedName | undefined
  /** Whether text search knows the case of A to Z only. */
  readonly asciiTextSearch: boolean
  /** How text behaves that has no collation of its own. */
  readonly defaultCollation: CollationTraits
}

/** The served resources that have no policy, for the start-up message. */
export interface Unguarded {
  /** Those without row-level security either, of their own or in a table that they select from. */
  readonly withoutPolicy: readonly Resource[]
  readonly bypassingViews: readonly Resource[]
  /** Tables whose row-level security does not apply to the role that connects. */
  readonly openToOwnRole: readonly Resource[]
}

export function findResource(model: Model, name: string): Resource {
  const [resource, ...others] = model.byName.find(name.trim())
  if (resource && others.length === 0) return resource
  const known = (resource ? [resource, ...others] : model.resources).map((candidate) => candidate.name)
  throw new PgwhereError('unknown_resource', `There is no resource ${quoted(name)}.`, {
    hint: resource ? `Spell it exactly: ${known.join(' or ')}.` : resourceHint(model, name, known),
  })
}

/** A resource's name may have been run together with a format or a key: `orders.csv`, `orders(7)`. */
function resourceHint({ byName }: Model, name: string, known: readonly string[]): string | undefined {
  const [, start = '', format, key] =
    /^([^.(]+)(?:\.(csv|ndjson)|\('?(.*?)'?\))$/i.exec(name.slice(0, 200)) ?? []
  const [meant] = byName.find(start)
  if (!meant) return suggest(name, known)
  const path = encodeURIComponent(meant.name)
  return key === undefined
    ? `For a file, use /query/${path}/export?format=${format}.`
    : `For one row, use /rows/${path}/${encodeURIComponent(Buffer.from(key).toString())}.`
}
