// The cells that hold more than text. They are built from elements, so that no value is read as HTML.

import type { ColDef, ICellRendererParams } from 'ag-grid-community'
import type { Row } from '../state/cells.js'
import { labelIn, type Reference, referredRow } from '../state/labels.js'
import { blankView, type RowAddress, toFragment } from '../state/view.js'

export interface CellActions {
  openRow: (row: Row, position: number) => void
  follow: (address: RowAddress) => void
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), properties)
}

export const openerId = 'opener'

export function openerColumn({ openRow }: CellActions): ColDef<Row> {
  return {
    colId: openerId,
    headerName: '',
    pinned: 'left',
    lockPosition: true,
    lockPinned: true,
    width: 34,
    minWidth: 34,
    resizable: false,
    sortable: false,
    cellClass: 'opener',
    // The grid redraws a cell only when its value changes.
    valueGetter: ({ data }) => data,
    cellRenderer: ({ data, node }: ICellRendererParams<Row>) =>
      data
        ? element('button', {
            ariaLabel: 'Open row',
            title: 'Open row (Space)',
            tabIndex: -1,
            onclick: () => openRow(data, node.rowIndex ?? 0),
          })
        : element('span', {}),
  }
}

/** A link with the related row's label, and the key beside it. */
export function referenceCell(reference: Reference, field: string, { follow }: CellActions) {
  return ({ data, valueFormatted }: ICellRendererParams<Row>): HTMLElement => {
    const key = valueFormatted ?? ''
    const address = data && referredRow(reference, data)
    if (!address) return element('span', { textContent: key })
    const label = labelIn(data, field)
    const link = element('a', {
      textContent: label ?? key,
      tabIndex: -1,
      href: toFragment({ ...blankView, resource: address.resource, row: address }),
      onclick: (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return
        event.preventDefault()
        follow(address)
      },
    })
    const cell = element('span', { className: 'reference' })
    cell.append(link, ...(label ? [' ', element('small', { textContent: key })] : []))
    return cell
  }
}
