import type { JSX } from 'preact'
import { useLoad } from '../hooks.js'
import { displayText, titleOf } from '../state/cells.js'
import { resolve, type ResourceContext } from '../state/fields.js'
import type { Query } from '../state/query.js'
import { narrowed } from '../state/rules.js'
import type { View } from '../state/view.js'
import { Failure, Loading, Message } from './messages.js'

interface Props {
  query: Query
  view: View
  /** Counts the saved edits, after each of which the chart is read again. */
  edits: number
  onChange: (changes: Partial<View>) => void
}

const bars = 10

/** The kinds whose values tend to repeat, likeliest first. */
const chartedKinds = ['enum', 'array', 'boolean', 'text']

function likeliest(scope: ResourceContext, columns: string[]): string {
  const ofKind = (kind: string): string[] =>
    columns.filter((field) => resolve(scope, field)?.type?.kind === kind)
  return chartedKinds.flatMap(ofKind)[0] ?? columns[0] ?? ''
}

export function Chart({
  query: { api, scope, request, columns },
  view,
  edits,
  onChange,
}: Props): JSX.Element {
  const field = view.chart || likeliest(scope, columns)
  const type = resolve(scope, field)?.type
  const { filter, search } = request
  const { value: answer, error } = useLoad(
    (signal) =>
      api.distinct(
        scope.resource.name,
        { field, filter, search, sort: ['-count'], limit: bars, count: 'none' },
        { signal },
      ),
    [api, field, JSON.stringify(filter), search, edits],
  )

  function content(): JSX.Element {
    if (error) return <Failure error={error} />
    if (!answer) return <Loading text="Counting values" />
    if (answer.data.length === 0) return <Message title="No values" text="There are no rows to count." />
    return (
      <>
        <ol class="bars" aria-label={`Most common values of ${titleOf(field)}`}>
          {answer.data.map(({ value, count }) => (
            <li key={JSON.stringify(value)}>
              <button
                disabled={typeof value === 'object' && value !== null}
                onClick={() => onChange({ filter: narrowed(scope, view.filter, field, value) })}
              >
                <span class={value === null || value === '' ? 'null' : ''}>
                  {displayText(value, type) || 'empty'}
                </span>{' '}
                <b>{count.toLocaleString('en')}</b>
                <i style={{ width: `${(100 * count) / (answer.data[0]?.count ?? count)}%` }} />
              </button>
            </li>
          ))}
        </ol>
        <p class="note">{answer.page.hasMore && `The top ${bars}. `}Pick a value to filter by it.</p>
      </>
    )
  }

  return (
    <>
      <label class="stacked">
        Most common values of
        <select value={field} onChange={(event) => onChange({ chart: event.currentTarget.value })}>
          {[...new Set([...columns, field])].map((column) => (
            <option key={column} value={column}>
              {titleOf(column)}
            </option>
          ))}
        </select>
      </label>
      {content()}
    </>
  )
}
