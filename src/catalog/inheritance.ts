import type { AccessSettings } from '../config/access.js'
import type { Column, Inheritance } from '../model/resource.js'
import { builtInType } from '../model/types.js'
import type { RawTable } from './raw.js'

/** The roles, besides the one that connects, under which requests may run. */
export interface RequestRoles extends Pick<AccessSettings, 'databaseRole'> {
  /** An application passes its own transactions, in which it may have set any role. */
  readonly hostSetsRole?: boolean
}

const rowIdTypes = { tableoid: 'oid', ctid: 'tid' }

/**
 * A primary key is not unique across a table and those that inherit from it, so a stable order needs tie-breakers.
 * Every query of the table sorts by them, so they include only columns that every request role may select.
 */
export function describeInheritance(
  table: RawTable,
  columnsByNumber: ReadonlyMap<number, Column>,
  [keyColumn]: readonly Column[],
  { databaseRole, hostSetsRole }: RequestRoles,
): Inheritance | undefined {
  if (!table.hasDescendants) return undefined
  const roles =
    typeof databaseRole === 'object' ? [...databaseRole.allowed, databaseRole.default] : [databaseRole]
  const grants = (table.columnGrants ?? []).filter(({ role }) => hostSetsRole || roles.includes(role))
  const contents = [...columnsByNumber]
    .filter(([number]) => grants.every(({ columns }) => columns.includes(number)))
    .map(([, column]) => column)
    .filter(({ hidden, generated }) => !hidden && generated !== 'stored')
  if (!keyColumn || !table.hasRowIds || grants.length > 0) return { rowId: [], contents }
  const rowId = Object.entries(rowIdTypes).map(([name, type]): Column => ({
    ...keyColumn,
    name,
    sqlName: name,
    type: builtInType(type),
    nullable: false,
    system: true,
    toJSON: () => name,
  }))
  return { rowId, contents }
}
