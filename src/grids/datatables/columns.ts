import { pathSegment } from '../../language/field.js'
import { PgwhereError } from '../../model/errors.js'
import { Joiner, splitLazily, unescaper } from '../../model/long-text.js'
import { itself, repeat } from '../../model/slices.js'
import type { SelectItem } from '../../request/read.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { withSourcePointers } from '../common/source-pointers.js'
import type { SentColumn } from './request.js'

export interface Column extends SentColumn {
  readonly pointer: string
  /** Undefined for a column that only the browser fills, such as one of buttons. */
  readonly path: { readonly name: string; readonly pointer: string } | undefined
}

/** DataTables writes a list as `pets[, ].name`, and a dot within a name as `\.`. */
export function pathOfData(data: string): string {
  const withoutLists = mapParts(data, /\[[^[\]]*\]/g, itself, '')
  if (!withoutLists.includes('\\.')) return withoutLists
  const segment = (name: string): string => (name.includes('\\.') ? pathSegment(unescapeDots(name)) : name)
  return mapParts(withoutLists, /(?<!\\)\./g, segment, '.')
}

const unescapeDots = unescaper('\\', { '.': '.' })

/** `split`, `map` and `join` in slices, as the text may have millions of parts. */
function mapParts(text: string, separator: RegExp, change: (part: string) => string, joint: string): string {
  return repeat(
    () => ({ parts: splitLazily(text, separator), joiner: new Joiner(joint) }),
    ({ parts, joiner }) => {
      const { done, value } = parts.next()
      if (!done) joiner.add(change(value))
      return !done
    },
    ({ joiner }) => joiner.text(),
    text.length,
  )
}

export function parseColumn(column: SentColumn, pointer: string): Column {
  const { data, name } = column
  if (typeof data === 'string' && !/^(|function|\d+)$/.test(data))
    return { ...column, pointer, path: { name: pathOfData(data), pointer: `${pointer}/data` } }
  return { ...column, pointer, path: name ? { name, pointer: `${pointer}/name` } : undefined }
}

export function columnAt(columns: readonly Column[], index: number, pointer: string): Column {
  const column = columns[index]
  if (column) return column
  throw new PgwhereError('invalid_request', `There is no column ${index} in "columns".`, { pointer })
}

export function fieldOf({ path, pointer }: Column, context: GridContext): GridField {
  if (path) return context.field(path.name, { field: path.pointer })
  throw new PgwhereError('invalid_request', 'This column names no field, so it cannot be searched.', {
    pointer: `${pointer}/data`,
    hint: "Give the field as the column's data or name.",
  })
}

/** The own columns, and whatever else the table shows, so that a path needs no `include`. */
export function shownFields(columns: readonly Column[], context: GridContext): SelectItem[] {
  const fields = new Map<string, GridField>()
  for (const { path } of columns) {
    const field = path && context.findField(path.name, { field: path.pointer })
    const isOwn = context.environment.columns.has(field?.description.responsePath[0] ?? '')
    if (field?.description.type && !isOwn) fields.set(field.description.responsePath.join('\0'), field)
  }
  return [
    { field: '*' },
    ...[...fields.values()].map(({ name, source }) => withSourcePointers({ field: name }, source)),
  ]
}
