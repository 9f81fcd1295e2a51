import type { JSX } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { useDebounced } from './hooks.js'
import { ColumnsEditor } from './parts/columns-editor.js'
import { ExportButton } from './parts/export-button.js'
import { GroupEditor } from './parts/filter-editor.js'
import { Icon } from './parts/icon.js'
import { Inspector, type Endpoint } from './parts/inspector.js'
import { Results } from './parts/results.js'
import type { ResourceContext } from './state/fields.js'
import { countRules, emptyGroup, emptyRule } from './state/rules.js'
import { columnsOf, requestOf, type View } from './state/view.js'

interface Props {
  endpoint: Endpoint
  scope: ResourceContext
  view: View
  damaged: boolean
  onChange: (changes: Partial<View>) => void
}

/** Everything about one resource. */
export function Workspace({ endpoint, scope, view, damaged, onChange }: Props): JSX.Element {
  const { name, kind, comment } = scope.resource
  const rules = countRules(view.filter)
  const [showsFilter, setShowsFilter] = useState(true)
  const [showsColumns, setShowsColumns] = useState(false)
  const [edits, setEdits] = useState(0)
  const shown = useDebounced({ request: requestOf(scope, view), columns: columnsOf(scope, view) })
  const query = useMemo(() => ({ api: endpoint.api, scope, ...shown }), [endpoint.api, scope, shown])
  const hasFilter = view.filter.rules.length > 0

  function toggleFilter(): void {
    setShowsFilter(!hasFilter || !showsFilter)
    if (!hasFilter) onChange({ filter: { logic: 'and', rules: [emptyRule] } })
  }

  return (
    <>
      <header class="heading">
        <h1>{name}</h1>
        <span class="badge">{kind.replace(/[A-Z]/g, ' $&').toLowerCase()}</span>
        {comment && <p title={comment}>{comment}</p>}
      </header>
      <div class="toolbar">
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
        <button aria-expanded={showsColumns} onClick={() => setShowsColumns(!showsColumns)}>
          <Icon name="columns" /> Columns
        </button>
        <ExportButton query={query} />
        <button
          aria-expanded={view.panel !== ''}
          onClick={() => onChange({ panel: view.panel ? '' : 'chart' })}
        >
          <Icon name="chart" /> Details
        </button>
      </div>
      {damaged && (
        <p class="warning" role="alert">
          The filter in this link is damaged, so the rows are not filtered.
        </p>
      )}
      <div class="body">
        <div class="stack">
          {hasFilter && showsFilter && (
            <section class="card editor" aria-label="Filter">
              <GroupEditor
                scope={scope}
                group={view.filter}
                onChange={(filter) => onChange({ filter })}
                onRemove={() => onChange({ filter: emptyGroup })}
                removal="Clear the filter"
              />
            </section>
          )}
          {showsColumns && <ColumnsEditor {...{ scope, view, onChange }} />}
          <Results query={query} onChange={onChange} onSaved={() => setEdits((count) => count + 1)} />
        </div>
        {view.panel && <Inspector {...{ endpoint, query, view, edits, onChange }} />}
      </div>
    </>
  )
}
