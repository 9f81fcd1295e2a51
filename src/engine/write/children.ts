import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Link, Relation } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { always, and } from '../../plan/ir/predicates.js'
import type { Scope } from '../../plan/planning.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { type Draft, isFilledByDatabase, isReadOnly, type Related } from '../../plan/write/draft.js'
import { permit } from '../../plan/write/guards.js'
import { reachesVisible } from '../../plan/write/links.js'
import { matchSql } from '../../sql/write/match.js'
import { readStored } from '../../sql/write/stored.js'
import { type Entry, type Job, type Saving, storedValues } from './entry.js'
import { byIdentity, fillForeignKey, type Filling, linkValues, noRowWithKey, saveTargets } from './links.js'
import { remove } from './remove.js'
import { onlyIdentifies } from './repeats.js'
import { save } from './save.js'
import type { Writer } from './writer.js'

/** What one stored parent holds under a relation's name. */
interface Family extends Related {
  /** The values of its children's foreign key. */
  readonly values: readonly (string | null)[]
}

/** Writes what the parents hold under a relation whose foreign key is in the other table, or in a junction. */
export async function saveChildren(
  writer: Writer,
  job: Job,
  relation: Relation,
  parents: readonly Entry[],
): Promise<void> {
  const [near, far] = relation.links
  const families = parents.flatMap((parent): Family[] => {
    const related = parent.draft.related?.get(relation)
    if (!related) return []
    const values = storedValues(job, parent, near.from)
    return [
      { ...related, values: related.rows.length > 0 ? linkValues(values, near.from, parent.draft) : values },
    ]
  })
  const scope = writer.planning.scope(near.target)
  const back = { from: near.to, target: job.scope.resource }
  if (far) return saveJunction(writer, scope, back, far, families)

  const fillings = families.flatMap(({ rows, values }) => rows.map((draft): Filling => [draft, values]))
  const drafts = fillings.map(([draft]) => draft)
  // A grid's new row has null for the parent that it does not know yet.
  for (const { cells } of drafts)
    for (const column of near.to) if (cells.get(column) === null) cells.delete(column)
  await fillForeignKey(writer, back, fillings, ofAnotherParent)
  const { key } = near.target
  const saving = { scope, keep: near.to, inspect: (entry: Entry) => inspectChild(near, entry) }
  if (relation.many) {
    await save(writer, {
      ...saving,
      drafts,
      on: key,
      prune: pruning(writer, scope, near.to, key, families, always),
    })
    return
  }
  await refuseUnlinking(
    writer,
    scope,
    relation,
    families.filter(({ rows }) => rows.length === 0),
  )
  for (const [on, some] of byIdentity(drafts, key, near.to))
    await save(writer, { ...saving, drafts: some, on })
}

function inspectChild({ target, to }: Link, { draft, stored, changed }: Entry): void {
  if (stored) {
    const hasParent = !stored.values.slice(0, to.length).includes(null)
    if (hasParent && changed.some((column) => to.includes(column))) throw ofAnotherParent(draft)
    return
  }
  const given = target.key.filter(
    (column) => !to.includes(column) && (draft.cells.get(column) ?? null) !== null,
  )
  if (given.some(isReadOnly) || (given.some(isFilledByDatabase) && onlyIdentifies(draft, [...given, ...to])))
    throw noRowWithKey(target.name, draft)
}

function ofAnotherParent({ pointer }: Draft): PgwhereError {
  return new PgwhereError('conflict', 'The row belongs to another parent.', {
    pointer,
    hint: 'To move it, patch its own foreign key.',
  })
}

async function saveJunction(
  writer: Writer,
  scope: Scope,
  back: Pick<Link, 'from' | 'target'>,
  far: Link,
  families: readonly Family[],
): Promise<void> {
  const found = await saveTargets(
    writer,
    far,
    families.flatMap(({ rows }) => rows),
  )
  const links = families.flatMap(({ rows, values }) =>
    rows.map((row) => ({
      draft: { pointer: row.pointer, sent: {}, cells: new Map() },
      near: values,
      far: found.get(row) ?? [],
    })),
  )
  await fillForeignKey(
    writer,
    back,
    links.map(({ draft, near }) => [draft, near]),
    ofAnotherParent,
  )
  await fillForeignKey(
    writer,
    far,
    links.map((link) => [link.draft, link.far]),
    ofAnotherParent,
  )
  const on = [...new Set([...back.from, ...far.from])]
  // A replacement speaks only of the rows that the caller can see.
  const prune = pruning(writer, scope, back.from, on, families, reachesVisible(scope, far))
  await save(writer, { scope, drafts: links.map(({ draft }) => draft), on, shared: true, prune })
}

/** Deletes the children that a replacing list leaves out. */
function pruning(
  writer: Writer,
  scope: Scope,
  foreignKey: readonly Column[],
  on: readonly Column[],
  families: readonly Family[],
  within: Predicate,
): Saving['prune'] {
  const { resource } = scope
  const replacing = families.filter(({ replace, values }) => replace && !values.includes(null))
  if (replacing.length === 0) return undefined
  permit(resource, 'delete', replacing[0]?.pointer)
  const parents = {
    scope,
    where: and([planPolicy(scope), within]),
    on: foreignKey,
    identities: replacing.map(({ values }) => values),
  }
  return (identities) => remove(writer, parents, { on, identities })
}

/** Null is what a read gives where there is no such row. Where there is one, it would have to be deleted. */
async function refuseUnlinking(
  writer: Writer,
  scope: Scope,
  relation: Relation,
  families: readonly Family[],
): Promise<void> {
  const linkable = families.filter(({ values }) => !values.includes(null))
  if (linkable.length === 0) return
  const identities = linkable.map(({ values }) => values)
  const pairing = { scope, where: planPolicy(scope), on: relation.links[0].to, identities }
  const [row] = await writer.run(matchSql(pairing, { columns: [] }))
  if (!row) return
  throw new PgwhereError('conflict', `${quoted(relation.name)} holds a row, which null does not remove.`, {
    pointer: linkable[readStored(row).index]?.pointer,
    hint: `Delete or patch that row of ${quoted(scope.resource.name)} itself.`,
  })
}
