import type { JSX } from 'preact'
import { useLayoutEffect, useMemo, useState } from 'preact/hooks'
import { isEditable } from '../state/cells.js'
import { datasourceFor, type Query, type Total } from '../state/query.js'
import { emptyGroup } from '../state/rules.js'
import type { View } from '../state/view.js'
import { useEditing } from './editing.js'
import { Grid } from './grid.js'
import { Failure, Loading, Message } from './messages.js'

interface Props {
  query: Query
  onChange: (changes: Partial<View>) => void
  onSaved: () => void
}

/** The grid, what covers it while it has no rows to show, and the line below it. */
export function Results({ query, onChange, onSaved }: Props): JSX.Element {
  const [attempt, setAttempt] = useState(0)
  const [version, setVersion] = useState(0)
  const [progress, setProgress] = useState<{ run?: AbortController; total?: Total; error?: unknown }>({})
  const run = useMemo(() => new AbortController(), [query, attempt])
  useLayoutEffect(() => () => run.abort(), [run])
  const datasource = useMemo(
    () =>
      datasourceFor(query, {
        signal: run.signal,
        onTotal: (total) => setProgress({ run, total }),
        onError: (error) => setProgress({ run, error }),
      }),
    [run],
  )
  const { total, error } = progress.run === run ? progress : {}
  const editing = useEditing(query, () => {
    setVersion((count) => count + 1)
    onSaved()
  })

  function cover(): JSX.Element | undefined {
    if (error) return <Failure error={error} onRetry={() => setAttempt(attempt + 1)} />
    if (!total) return <Loading text="Loading rows" />
    if (total.rows > 0) return undefined
    if (!query.request.filter && !query.request.search)
      return <Message title="No rows" text={`${query.scope.resource.name} has no rows that you can see.`} />
    return (
      <Message title="No rows match" text="Loosen the filter or the search.">
        <button onClick={() => onChange({ filter: emptyGroup, search: '' })}>Show all rows</button>
      </Message>
    )
  }

  const covering = cover()
  const canEdit = query.columns.some((field) => isEditable(query.scope, field))
  return (
    <section class="card results" aria-label="Rows" aria-busy={!total && !error}>
      <div class="viewport">
        <Grid
          {...{ query, datasource, version }}
          sample={total?.sample}
          onSort={(sort) => onChange({ sort })}
          onEdit={editing.save}
        />
        {covering && <div class="cover">{covering}</div>}
      </div>
      <footer>
        <strong role="status">{total && totalText(total)}</strong>
        <span role="status">
          {editing.notice ?? (canEdit ? 'Double-click a cell or press Enter to edit it' : 'Read-only')}
        </span>
      </footer>
      {editing.dialog}
    </section>
  )
}

function totalText({ rows, isExact }: Total): string {
  return `${isExact ? '' : 'About '}${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}`
}
