import { type Client, ProblemError } from '../../client/index.js'
import { pathSegment } from '../../language/field.js'
import { cellOf, changesFor, exactText, type Row } from './cells.js'
import type { ResourceContext } from './fields.js'

export interface Edit {
  /** The row as the person saw it. */
  row: Row
  field: string
  text: string | null
}

/** `row` is what the database now holds. */
interface Outcome {
  saved: boolean
  row: Row
}

/** An editor shows null as empty and a return as a line feed, so leaving it untouched gives those. */
export function changesAnything({ row, field, text }: Edit): boolean {
  const shown = exactText(cellOf(row, field))
  return text !== shown && text !== (shown ?? '').replace(/\r\n?/g, '\n')
}

/**
 * Writes a cell unless someone has changed it since it was shown. A page of rows has no ETags, so this reads the
 * row again and compares the cell; `If-Match` then guards the moment between that read and the write.
 */
export async function saveEdit(
  api: Client,
  scope: ResourceContext,
  { row, field, text }: Edit,
): Promise<Outcome> {
  const { name, key } = scope.resource
  const changes = changesFor(scope, field, text)
  const id = key.map((column) => exactText(row[column]) ?? '')
  const stored = await api.get(name, id)
  if (exactText(cellOf(stored.data, field)) !== exactText(cellOf(row, field)))
    return { saved: false, row: stored.data }
  try {
    return { saved: true, row: (await api.patch(name, id, changes, { ifMatch: stored.etag })).data }
  } catch (error) {
    if (!(error instanceof ProblemError) || error.problem.code !== 'precondition_failed') throw error
    return { saved: false, row: (await api.get(name, id)).data }
  }
}

/** Deletes a row unless someone has changed it since it was shown. */
export async function deleteRow(api: Client, { resource }: ResourceContext, row: Row): Promise<void> {
  const id = resource.key.map((column) => exactText(row[column]) ?? '')
  const { data, etag } = await api.get(resource.name, id)
  const changed = Object.entries(data).find(([column, value]) => exactText(value) !== exactText(row[column]))
  if (changed)
    throw new Error(`Nothing was deleted, as ${changed[0]} has changed since. Reload to see the row.`)
  await api.delete(resource.name, id, { ifMatch: etag })
}

/** The columns that a new row may be given, with one field for each part of a composite. */
export function insertableFields({ resource }: ResourceContext): { field: string; isRequired: boolean }[] {
  return resource.fields
    .filter(({ generated, computed }) => !generated && !computed)
    .flatMap(
      ({ name, fields, nullable, hasDefault }) =>
        fields?.map((part) => ({
          field: `${pathSegment(name)}.${pathSegment(part.name)}`,
          isRequired: false,
        })) ?? {
          field: pathSegment(name),
          isRequired: !nullable && !hasDefault,
        },
    )
}

/** An empty input is left out, so that the column's default applies. */
export function rowToInsert(scope: ResourceContext, texts: Map<string, string>): Row {
  const row = new Map<string, unknown>()
  for (const [field, text] of texts) {
    if (text === '') continue
    for (const [column, value] of Object.entries(changesFor(scope, field, text)))
      row.set(column, row.has(column) ? { ...(row.get(column) as Row), ...(value as Row) } : value)
  }
  return Object.fromEntries(row)
}
