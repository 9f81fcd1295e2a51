import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Link, Relation } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { always, and } from '../../plan/ir/predicates.js'
import type { Scope } from '../../plan/planning.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { requirePermission } from '../../plan/write/guards.js'
import { type InputRow, isFilledByDatabase, isReadOnly, type NestedRows } from '../../plan/write/input-row.js'
import { reachesVisible } from '../../plan/write/links.js'
import { parentTypesOf } from '../../plan/write/match-spec.js'
import { matchSql } from '../../sql/write/match.js'
import { decodeReturnedRow } from '../../sql/write/returning.js'
import { deleteMatched } from './delete.js'
import { onlyIdentifies } from './duplicates.js'
import {
  fillForeignKey,
  type ForeignKeyAssignment,
  groupByIdentity,
  linkValues,
  noRowWithKey,
  saveTargets,
} from './referenced-rows.js'
import { type Entry, type SavePlan, type SaveSpec, storedValues } from './save-plan.js'
import { save } from './save.js'
import type { Writer } from './writer.js'

/** The rows that one saved parent nests under a relation. */
interface ChildSet extends NestedRows {
  /** The values that the children's foreign key must take. */
  readonly values: readonly (string | null)[]
}

/** Saves the rows nested under a relation whose foreign key is in the other table, or in a junction table. */
export async function saveChildren(
  writer: Writer,
  plan: SavePlan,
  relation: Relation,
  parents: readonly Entry[],
): Promise<void> {
  const [near, far] = relation.links
  const childSets = parents.flatMap((parent): ChildSet[] => {
    const related = parent.inputRow.related?.get(relation)
    if (!related) return []
    const values = storedValues(plan, parent, near.from)
    return [
      {
        ...related,
        values: related.rows.length > 0 ? linkValues(values, near.from, parent.inputRow) : values,
      },
    ]
  })
  const scope = writer.planning.scope(near.target)
  const back = { from: near.to, to: near.from, target: plan.scope.resource }
  if (far) return saveJunction(writer, scope, back, far, childSets)

  const assignments = childSets.flatMap(({ rows, values }) =>
    rows.map((inputRow): ForeignKeyAssignment => [inputRow, values]),
  )
  const inputRows = assignments.map(([inputRow]) => inputRow)
  // Grids send a new child with a null foreign key. That must not count as naming another parent.
  for (const { cells } of inputRows)
    for (const column of near.to) if (cells.get(column) === null) cells.delete(column)
  await fillForeignKey(writer, back, assignments, ofAnotherParent)
  const { key } = near.target
  const spec = {
    scope,
    parentTypes: parentTypesOf(back),
    keep: near.to,
    inspect: (entry: Entry) => inspectChild(near, entry),
  }
  if (relation.many) {
    await save(writer, {
      ...spec,
      inputRows,
      on: key,
      prune: pruning(writer, scope, back, key, childSets, always),
    })
    return
  }
  await refuseUnlinking(
    writer,
    scope,
    relation,
    childSets.filter(({ rows }) => rows.length === 0),
  )
  for (const [on, some] of groupByIdentity(inputRows, key, near.to))
    await save(writer, { ...spec, inputRows: some, on })
}

/** Refuses a child that belongs to another parent, or whose generated key names no stored row. */
function inspectChild({ target, to }: Link, { inputRow, stored, changed }: Entry): void {
  if (stored) {
    const hasParent = !stored.values.slice(0, to.length).includes(null)
    if (hasParent && changed.some((column) => to.includes(column))) throw ofAnotherParent(inputRow)
    return
  }
  const given = target.key.filter(
    (column) => !to.includes(column) && (inputRow.cells.get(column) ?? null) !== null,
  )
  if (
    given.some(isReadOnly) ||
    (given.some(isFilledByDatabase) && onlyIdentifies(inputRow, [...given, ...to]))
  )
    throw noRowWithKey(target.name, inputRow)
}

function ofAnotherParent({ pointer }: InputRow): PgwhereError {
  return new PgwhereError('conflict', 'The row belongs to another parent.', {
    pointer,
    hint: 'To move it, patch its own foreign key.',
  })
}

/** Saves the far rows of a many-to-many relation, and then a junction row for each. */
async function saveJunction(
  writer: Writer,
  scope: Scope,
  back: Pick<Link, 'from' | 'to' | 'target'>,
  far: Link,
  childSets: readonly ChildSet[],
): Promise<void> {
  const found = await saveTargets(
    writer,
    far,
    childSets.flatMap(({ rows }) => rows),
  )
  const links = childSets.flatMap(({ rows, values }) =>
    rows.map((row) => ({
      inputRow: { pointer: row.pointer, sent: {}, cells: new Map() },
      near: values,
      far: found.get(row) ?? [],
    })),
  )
  await fillForeignKey(
    writer,
    back,
    links.map(({ inputRow, near }) => [inputRow, near]),
    ofAnotherParent,
  )
  await fillForeignKey(
    writer,
    far,
    links.map((link) => [link.inputRow, link.far]),
    ofAnotherParent,
  )
  const on = [...new Set([...back.from, ...far.from])]
  // A replacing list removes only links to rows that the caller can see.
  const prune = pruning(writer, scope, back, on, childSets, reachesVisible(scope, far))
  await save(writer, {
    scope,
    inputRows: links.map(({ inputRow }) => inputRow),
    on,
    parentTypes: parentTypesOf(back, far),
    shared: true,
    prune,
  })
}

/** Gives the function that deletes the children which a replacing list leaves out, if any list replaces. */
function pruning(
  writer: Writer,
  scope: Scope,
  foreignKey: Pick<Link, 'from' | 'to'>,
  on: readonly Column[],
  childSets: readonly ChildSet[],
  within: Predicate,
): SaveSpec['prune'] {
  const { resource } = scope
  const replacing = childSets.filter(({ replace, values }) => replace && !values.includes(null))
  if (replacing.length === 0) return undefined
  requirePermission(resource, 'delete', replacing[0]?.pointer)
  const parents = {
    scope,
    where: and([planPolicy(scope), within]),
    on: foreignKey.from,
    parentTypes: parentTypesOf(foreignKey),
    identities: replacing.map(({ values }) => values),
  }
  return (identities) => deleteMatched(writer, parents, { on, identities })
}

/**
 * Refuses null for a one-to-one child that exists, as that would have to delete it. Null is accepted where
 * there is no child, so that a row can be sent back as it was read.
 */
async function refuseUnlinking(
  writer: Writer,
  scope: Scope,
  relation: Relation,
  childSets: readonly ChildSet[],
): Promise<void> {
  const linkable = childSets.filter(({ values }) => !values.includes(null))
  if (linkable.length === 0) return
  const identities = linkable.map(({ values }) => values)
  const { from, to } = relation.links[0]
  const match = {
    scope,
    where: planPolicy(scope),
    on: to,
    parentTypes: parentTypesOf({ from: to, to: from }),
    identities,
  }
  const [row] = await writer.run(matchSql(match, { columns: [] }))
  if (!row) return
  throw new PgwhereError('conflict', `${quoted(relation.name)} holds a row, which null does not remove.`, {
    pointer: linkable[decodeReturnedRow(row).index]?.pointer,
    hint: `Delete or patch that row of ${quoted(scope.resource.name)} itself.`,
  })
}
