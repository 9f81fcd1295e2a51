import type { AgGridRequest } from './request.js'

/** A column's id is its field, but for group and value columns, whose field the grid sends. */
export function fieldOfColumn({ rowGroupCols, valueCols }: AgGridRequest, id: string): string {
  const column = rowGroupCols?.find((known) => known.id === id) ?? valueCols?.find((known) => known.id === id)
  return column?.field ?? id
}

/** Whether the grid added this column to show groups: all of them, or those of the column `groupId`. */
export function showsGroups(id: string, groupId?: string): boolean {
  const groupColumn = 'ag-Grid-AutoColumn'
  return groupId === undefined
    ? id.startsWith(groupColumn)
    : id === groupColumn || id === `${groupColumn}-${groupId}`
}
