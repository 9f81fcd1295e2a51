import type { JSX } from 'preact'
import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import { Server, useDebounced } from './hooks.js'
import { ArgumentsForm } from './parts/arguments-form.js'
import { ColumnsEditor } from './parts/columns-editor.js'
import { useEditing } from './parts/editing.js'
import { ExportButton } from './parts/export-button.js'
import { GroupEditor } from './parts/filter-editor.js'
import { FilterText } from './parts/filter-text.js'
import { Icon } from './parts/icon.js'
import { type Endpoint, Inspector } from './parts/inspector.js'
import { Message } from './parts/messages.js'
import { Results } from './parts/results.js'
import { RowPanel } from './parts/row-panel.js'
import { SummaryEditor } from './parts/summary-editor.js'
import { SummaryResults } from './parts/summary-results.js'
import { firstSummary } from './state/defaults.js'
import { resolve, type ResourceContext } from './state/fields.js'
import { fixedValues } from './state/narrowing.js'
import type { Query } from './state/query.js'
import { addressOf } from './state/relations.js'
import { countRules, emptyGroup, emptyRule } from './state/rules.js'
import { blankSummary, columnsOf, requestOf, type Summary, type View } from './state/view.js'

interface Props {
  endpoint: Endpoint
  scope: ResourceContext
  view: View
  damaged: boolean
  /** Counts the steps through the browser's history. */
  visit: number
  onChange: (changes: Partial<View>) => void
  /** A change that Back takes back. */
  onGo: (changes: Partial<View>) => void
}

/** Everything about one resource. */
export function Workspace({ endpoint, scope, view, damaged, visit, onChange, onGo }: Props): JSX.Element {
  const { api } = endpoint
  const { name, kind, comment, writes, args: parameters = [] } = scope.resource
  const { summary, filter } = view
  const [showsFilter, setShowsFilter] = useState(true)
  const [showsColumns, setShowsColumns] = useState(false)
  const [edits, setEdits] = useState(0)
  // A sort does not wait, as the grid shows it at once, and a late one could undo the next click on a header.
  const shown = useDebounced(
    { request: requestOf(scope, view), columns: columnsOf(scope, view) },
    JSON.stringify([visit, view.sort]),
  )
  const query = useMemo(() => ({ api, scope, ...shown }), [api, scope, shown])
  const server = useMemo(
    () => ({
      api,
      argsFor: ({ resource }: ResourceContext) => (resource.name === name ? shown.request.args : undefined),
    }),
    [api, shown],
  )
  const editing = useEditing(query, (written) => {
    setEdits((count) => count + 1)
    if (written?.inserted) onGo({ row: addressOf(scope.resource, written.inserted) })
    if (written?.deleted && view.row) onChange({ row: undefined })
  })
  const rules = countRules(filter)
  const hasFilter = filter.rules.length > 0
  const canRun = parameters.every((each) => each.hasDefault || Object.hasOwn(view.args, each.name))

  function toggleFilter(): void {
    setShowsFilter(!hasFilter || !showsFilter)
    if (!hasFilter) onChange({ filter: { logic: 'and', rules: [emptyRule] } })
  }

  function answer(): JSX.Element {
    if (!canRun) return <Message title="This function takes arguments" text="Fill them in, and press Run." />
    if (summary) {
      const shared = { query, summary, onChange: (next: Summary) => onChange({ summary: next }) }
      return (
        <>
          <SummaryEditor {...shared} />
          <SummaryResults {...shared} {...{ endpoint, view }} />
        </>
      )
    }
    return (
      <>
        {showsColumns && <ColumnsEditor {...{ scope, view, onChange, onGo }} />}
        <Results {...{ query, editing, edits, onChange, onGo }} />
      </>
    )
  }

  const showsRows = canRun && !summary
  return (
    <Server.Provider value={server}>
      <header class="heading">
        <h1>{name}</h1>
        <span class="badge">{kind.replace(/[A-Z]/g, ' $&').toLowerCase()}</span>
        {comment && <p title={comment}>{comment}</p>}
      </header>
      {parameters.length > 0 && (
        <ArgumentsForm
          parameters={parameters}
          args={view.args}
          onRun={(args) => onGo({ args, row: undefined })}
        />
      )}
      <div class="toolbar" hidden={!canRun}>
        <label class="search">
          <Icon name="search" />
          <input
            type="search"
            aria-label="Search rows"
            placeholder="Search"
            value={view.search}
            onInput={(event) => onChange({ search: event.currentTarget.value })}
          />
        </label>
        <button aria-expanded={hasFilter && showsFilter} onClick={toggleFilter}>
          <Icon name="filter" /> Filter {rules > 0 && <span class="count">{rules}</span>}
        </button>
        <SummariseButton {...{ query, view, onGo }} />
        {showsRows && (
          <>
            <button aria-expanded={showsColumns} onClick={() => setShowsColumns(!showsColumns)}>
              <Icon name="columns" /> Columns
            </button>
            {writes.includes('insert') && (
              <button onClick={() => editing.insert(fixedValues(filter))}>
                <Icon name="plus" /> New row
              </button>
            )}
            <ExportButton query={query} />
            <button
              aria-expanded={view.panel !== '' && !view.row}
              onClick={() =>
                onChange({ panel: view.panel && !view.row ? '' : view.panel || 'chart', row: undefined })
              }
            >
              <Icon name="chart" /> Details
            </button>
          </>
        )}
      </div>
      {damaged && (
        <p class="warning" role="alert">
          The filter in this link is damaged, so the rows are not filtered.
        </p>
      )}
      <div class="body">
        <div class="stack">
          {canRun && hasFilter && showsFilter && (
            <section class="card editor" aria-label="Filter">
              <FilterText scope={scope} filter={filter} onChange={(next) => onChange({ filter: next })} />
              <GroupEditor
                scope={scope}
                group={filter}
                onChange={(next) => onChange({ filter: next })}
                onRemove={() => onChange({ filter: emptyGroup })}
                removal="Clear the filter"
              />
            </section>
          )}
          {answer()}
        </div>
        {view.row && (
          <RowPanel
            {...{ query, view, edits }}
            address={view.row}
            onClose={() => onGo({ row: undefined })}
            onDelete={editing.remove}
          />
        )}
        {showsRows && view.panel && !view.row && (
          <Inspector {...{ endpoint, query, view, edits, onChange, onGo }} />
        )}
      </div>
      {editing.dialog}
    </Server.Provider>
  )
}

function SummariseButton({
  query,
  view,
  onGo,
}: { query: Query } & Pick<Props, 'view' | 'onGo'>): JSX.Element {
  const [isBusy, setIsBusy] = useState(false)
  // The first summary takes a moment to choose, and the person may have left by then.
  const isShown = useRef(true)
  useEffect(() => () => void (isShown.current = false), [])

  async function toggle(): Promise<void> {
    if (view.summary) return onGo({ summary: undefined })
    if (isBusy) return
    setIsBusy(true)
    const charted = resolve(query.scope, view.chart)
    const field = charted?.type && !charted.many ? view.chart : ''
    const summary = await firstSummary(query, field, [...fixedValues(view.filter).keys()]).catch(
      () => blankSummary,
    )
    setIsBusy(false)
    if (isShown.current) onGo({ summary, row: undefined })
  }

  return (
    <button aria-expanded={view.summary !== undefined} onClick={() => void toggle()}>
      {isBusy ? <span class="spinner" /> : <Icon name="sum" />} Summarise
    </button>
  )
}
