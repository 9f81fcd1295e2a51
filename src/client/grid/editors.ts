// The editors that the MIT editions of the grids lack: one that searches the server for a related row, and one that
// edits a date or a timestamp without passing it through a `Date`. They are plain DOM, so both grids can hold them.

import { cellValue, type Choice, editorText, plainText, type Row } from './cells.js'
import type { Column, Reference } from './columns.js'
import { browser, type DomElement, element } from './dom.js'
import type { Table } from './table.js'

export interface Editor {
  readonly element: DomElement
  /** @param typed The character that started the edit, if the grid has kept it from the input. */
  focus(typed?: string): void
}

export interface EditorHost {
  /** Takes the cell's new value, or undefined for no change. */
  change(value: unknown): void
  /** Ends the edit, and saves it. */
  commit(): void
}

const fillsCell = 'width:100%;height:100%;min-width:0;box-sizing:border-box'
const inputStyle = `${fillsCell};padding:0 10px;border:0;outline:0;font:inherit;color:inherit;background:transparent`
const typingPauseMs = 150
const listHeight = 260
let lists = 0

export function hasOwnEditor({ reference, category }: Column): boolean {
  return !!reference || category === 'date' || category === 'timestamp'
}

export function ownEditor(table: Table, column: Column, row: Row, host: EditorHost): Editor {
  return column.reference
    ? choiceEditor(table, column, column.reference, row, host)
    : timeEditor(table, column, row, host)
}

function timeEditor({ timeZone }: Table, column: Column, row: Row, host: EditorHost): Editor {
  const text = editorText(column, cellValue(column, row), timeZone)
  // The browser's inputs would show an infinity, or a year before 1, as empty.
  const type = !/^(\d{4}-[-\d:T]+)?$/.test(text)
    ? 'text'
    : column.category === 'date'
      ? 'date'
      : 'datetime-local'
  const input = element('input', inputStyle, { type, step: '1', value: text, 'aria-label': column.header })
  // A half-typed date reads as empty, and must not clear the cell. Emptying its last part fires no `input`.
  const report = (): void =>
    host.change(input.validity.badInput ? undefined : input.value.replace(/T\d\d:\d\d$/, '$&:00'))
  for (const event of ['input', 'keyup']) input.addEventListener(event, report)
  return { element: input, focus: () => input.focus() }
}

function choiceEditor(
  table: Table,
  column: Column,
  reference: Reference,
  row: Row,
  host: EditorHost,
): Editor {
  const id = `pgwhere-choices-${++lists}`
  const input = element('input', inputStyle, {
    role: 'combobox',
    autocomplete: 'off',
    placeholder: plainText(cellValue(column, row)),
    'aria-label': column.header,
    'aria-expanded': 'true',
    'aria-controls': id,
  })
  // A popover is drawn above the page, so the cell does not clip it.
  const list = element('div', '', { id, role: 'listbox', popover: 'manual', class: 'pgwhere-choices' })
  let options: { choice: Choice | null; node: DomElement }[] = []
  let active = -1
  let loadMore: (() => void) | undefined
  let search: AbortController | undefined

  function pick(choice: Choice | null): void {
    host.change(choice)
    host.commit()
  }

  function activate(index: number): void {
    active = index
    options.forEach(({ node }, at) => {
      node.setAttribute('aria-selected', String(at === index))
      node.style.background = at === index ? 'rgb(128 128 128 / 25%)' : ''
    })
    input.setAttribute('aria-activedescendant', index < 0 ? '' : `${id}-${index}`)
    options[index]?.node.scrollIntoView({ block: 'nearest' })
  }

  function restart(pauseMs: number): void {
    search?.abort()
    const { signal } = (search = new AbortController())
    loadMore = undefined
    // Enter must not pick from the list of an earlier text.
    activate(-1)
    setTimeout(() => void load(0, signal), pauseMs)
  }

  async function load(offset: number, signal: AbortSignal): Promise<void> {
    loadMore = undefined
    try {
      const { choices, hasMore } = await table.findChoices(
        reference,
        row,
        { search: input.value, offset },
        signal,
      )
      if (signal.aborted) return
      if (offset === 0) {
        options = []
        list.replaceChildren()
      }
      for (const choice of offset === 0 && column.nullable && !input.value ? [null, ...choices] : choices) {
        const node = optionElement(choice, `${id}-${options.length}`)
        node.addEventListener('click', () => pick(choice))
        options.push({ choice, node })
        list.append(node)
      }
      if (options.length === 0) list.append(element('div', 'padding:0 10px;opacity:.6', {}, '∅'))
      else if (offset === 0 && input.value) activate(0)
      if (hasMore) loadMore = () => void load(offset + choices.length, signal)
    } catch (error) {
      if (!signal.aborted) table.onError(error as Error)
    }
  }

  input.addEventListener('focus', () => {
    showBeside(list, input)
    restart(0)
  })
  input.addEventListener('blur', () => list.hidePopover?.())
  input.addEventListener('input', () => restart(typingPauseMs))
  list.addEventListener('scroll', () => {
    if (list.scrollHeight - list.scrollTop < 1.5 * listHeight) loadMore?.()
  })
  input.addEventListener('keydown', (event) => {
    const step = event.key === 'ArrowDown' ? 1 : event.key === 'ArrowUp' ? -1 : 0
    const option = options[active]
    if (step) activate(Math.min(Math.max(active + step, 0), options.length - 1))
    else if (event.key === 'Enter' && option) pick(option.choice)
    // With a text that names no row yet, Enter waits. Other keys are the grid's.
    else if (event.key !== 'Enter' || !input.value) return
    event.preventDefault()
    event.stopPropagation()
  })
  // The grids end an edit when the focus leaves.
  list.addEventListener('mousedown', (event) => event.preventDefault())

  return {
    element: element('div', fillsCell, {}, input, list),
    focus(typed) {
      if (typed) input.value = typed
      input.focus()
    },
  }
}

function showBeside(list: DomElement, input: DomElement): void {
  const { left, top, bottom, width } = input.getBoundingClientRect()
  const fitsBelow = bottom + listHeight <= browser.innerHeight || top < listHeight
  list.style.cssText = `position:fixed;inset:auto;margin:0;left:${left}px;
    ${fitsBelow ? `top:${bottom}px` : `bottom:${browser.innerHeight - top}px`};
    min-width:${width}px;max-height:${listHeight}px;box-sizing:border-box;padding:4px 0;
    border:1px solid rgb(128 128 128 / 40%);border-radius:4px;line-height:2;text-align:start`
  list.showPopover?.()
}

/** The key is shown too, as labels need not be unique. */
function optionElement(choice: Choice | null, id: string): DomElement {
  const key = Object.values(choice?.values ?? {})
    .map(plainText)
    .join(', ')
  const label = choice ? plainText(choice.label) : '—'
  const style = 'display:flex;justify-content:space-between;gap:16px;padding:0 10px;cursor:pointer'
  return element(
    'div',
    style,
    { id, role: 'option' },
    label,
    element('span', 'opacity:.6', {}, key === label ? '' : key),
  )
}
