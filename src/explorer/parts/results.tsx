import type { JSX } from 'preact'
import { useLayoutEffect, useMemo, useState } from 'preact/hooks'
import { RowCounter } from '../../client/row-counter.js'
import { cellOf, exactText, isEditable, isNullable, titleOf } from '../state/cells.js'
import { singleReferenceOf } from '../state/labels.js'
import { datasourceFor, type Query, type Total } from '../state/query.js'
import { addressOf } from '../state/relations.js'
import { emptyGroup } from '../state/rules.js'
import type { View } from '../state/view.js'
import type { Editing } from './editing.js'
import { type Cell, Grid } from './grid.js'
import { Failure, Loading, Message } from './messages.js'
import { ReferenceDialog } from './row-dialogs.js'

interface Props {
  query: Query
  editing: Editing
  /** Counts the writes, after each of which the rows are read again. */
  edits: number
  onChange: (changes: Partial<View>) => void
  onGo: (changes: Partial<View>) => void
}

/** The grid, what covers it while it has no rows to show, and the line below it. */
export function Results({ query, editing, edits, onChange, onGo }: Props): JSX.Element {
  const { scope } = query
  const [attempt, setAttempt] = useState(0)
  const [progress, setProgress] = useState<{ run?: AbortController; total?: Total; error?: unknown }>({})
  const run = useMemo(() => new AbortController(), [query, attempt])
  useLayoutEffect(() => () => run.abort(), [run])
  // It outlasts a change of sort or of columns, neither of which changes the count.
  const counter = useMemo(() => new RowCounter(), [query.api])
  useLayoutEffect(() => counter.forget(), [edits, attempt])
  const datasource = useMemo(
    () =>
      datasourceFor(query, counter, {
        signal: run.signal,
        // A block that failed stays empty, so its error stays too, whatever other blocks bring.
        onTotal: (total) => setProgress((last) => (last.run === run && last.error ? last : { run, total })),
        onError: (error) => setProgress({ run, error }),
      }),
    [run],
  )
  const { total, error } = progress.run === run ? progress : {}
  const [focused, setFocused] = useState<Cell>()
  const [picking, setPicking] = useState<Cell>()
  const [copyNotice, setCopyNotice] = useState('')
  useLayoutEffect(() => setCopyNotice(''), [focused, edits])

  async function copy({ row, field }: Cell): Promise<void> {
    try {
      await navigator.clipboard.writeText(exactText(cellOf(row, field)) ?? '')
      setCopyNotice(`Copied ${titleOf(field)}`)
    } catch {
      // A page that is not served over HTTPS or from localhost has no clipboard.
      setCopyNotice('This browser will not copy here. Select the text instead')
    }
  }

  function cover(): JSX.Element | undefined {
    if (error) return <Failure error={error} onRetry={() => setAttempt(attempt + 1)} />
    if (!total) return <Loading text="Loading rows" />
    if (total.rowCount > 0) return undefined
    if (!query.request.filter && !query.request.search)
      return <Message title="No rows" text={`${scope.resource.name} has no rows that you can see.`} />
    return (
      <Message title="No rows match" text="Loosen the filter or the search.">
        <button onClick={() => onChange({ filter: emptyGroup, search: '' })}>Show all rows</button>
      </Message>
    )
  }

  const covering = cover()
  const canEdit = query.columns.some((field) => isEditable(scope, field))
  const canClear =
    focused &&
    isEditable(scope, focused.field) &&
    isNullable(scope, focused.field) &&
    cellOf(focused.row, focused.field) !== null
  const reference = picking && singleReferenceOf(scope, picking.field)
  return (
    <section class="card results" aria-label="Rows" aria-busy={!total && !error}>
      <div class="viewport">
        <Grid
          {...{ query, datasource }}
          version={edits}
          sample={total?.sample}
          onSort={(sort) => onChange({ sort })}
          onReorder={(columns) => onChange({ columns })}
          onOpenRow={(row, position) =>
            onGo({ row: addressOf(scope.resource, row) ?? { resource: scope.resource.name, position } })
          }
          onFollow={(row) => onGo({ row })}
          onFocus={setFocused}
          onCopy={(cell) => void copy(cell)}
          onEdit={editing.save}
          onPickReference={setPicking}
          onUndo={editing.undo}
        />
        {covering && <div class="cover">{covering}</div>}
      </div>
      <footer>
        <strong role="status">{total && totalText(total)}</strong>
        <span role="status">
          {copyNotice ||
            (editing.notice ??
              (canEdit ? 'Double-click a cell, or press Enter or F2, to edit it' : 'Read-only'))}
        </span>
        {focused && (
          <button class="link" onClick={() => void copy(focused)}>
            Copy cell
          </button>
        )}
        {canClear && (
          <button class="link" onClick={() => editing.save({ ...focused, text: null })}>
            Set to null
          </button>
        )}
        {editing.undo && (
          <button class="link" onClick={editing.undo}>
            Undo
          </button>
        )}
      </footer>
      {reference && (
        <ReferenceDialog
          {...picking}
          reference={reference}
          onEdit={editing.save}
          onClose={() => setPicking(undefined)}
        />
      )}
    </section>
  )
}

function totalText({ rowCount, rowCountIsExact }: Total): string {
  return `${rowCountIsExact ? '' : 'About '}${rowCount.toLocaleString('en')} ${rowCount === 1 ? 'row' : 'rows'}`
}
