import type { JSX, TargetedKeyboardEvent } from 'preact'
import type { Client } from '../../client/index.js'
import type { Explanation } from '../../language/answers.js'
import { useLoad } from '../hooks.js'
import type { Query } from '../state/query.js'
import { curlFor, layOutSql } from '../state/snippets.js'
import { type Panel, panels, type View } from '../state/view.js'
import { Chart } from './chart.js'
import { Failure, hasCode, Loading, Message, reasonOf } from './messages.js'
import { Snippet } from './snippet.js'

export interface Endpoint {
  api: Client
  /** Of the resource's query route. */
  url: string
  needsToken: boolean
}

interface Props {
  endpoint: Endpoint
  query: Query
  view: View
  edits: number
  onChange: (changes: Partial<View>) => void
  onGo: (changes: Partial<View>) => void
}

const titles: Record<Panel, string> = { chart: 'Chart', request: 'Request', sql: 'SQL' }

/** The tabs beside the grid. */
export function Inspector({ endpoint, ...props }: Props): JSX.Element {
  const { query, view, onChange } = props

  function onKeyDown(event: TargetedKeyboardEvent<HTMLElement>): void {
    const move = { ArrowRight: 1, ArrowLeft: panels.length - 1 }[event.key]
    if (!move) return
    const panel = panels[(panels.findIndex((name) => name === view.panel) + move) % panels.length]
    onChange({ panel })
    document.getElementById(`tab-${panel}`)?.focus()
  }

  return (
    <aside class="card inspector" aria-label="Details">
      <div role="tablist" onKeyDown={onKeyDown}>
        {panels.map((panel) => (
          <button
            key={panel}
            id={`tab-${panel}`}
            role="tab"
            aria-selected={panel === view.panel}
            tabIndex={panel === view.panel ? 0 : -1}
            onClick={() => onChange({ panel })}
          >
            {titles[panel]}
          </button>
        ))}
      </div>
      <div role="tabpanel" aria-labelledby={`tab-${view.panel}`}>
        {view.panel === 'chart' && query.columns.length > 0 && <Chart {...props} />}
        {view.panel === 'request' && (
          <>
            <Snippet title="curl" text={curlFor(endpoint.url, query.request, endpoint.needsToken)} />
            <Snippet title="JSON" text={JSON.stringify(query.request, null, 2)} />
          </>
        )}
        {view.panel === 'sql' && <Sql query={query} />}
      </div>
    </aside>
  )
}

/** PostgreSQL reads a smaller table whole about as fast as through an index. */
const rowsWorthAnIndex = 10_000

async function explain({ api, scope, request }: Query, signal: AbortSignal): Promise<Explanation> {
  const explanation = await api.explain(scope.resource.name, request, { signal })
  // Advice on a table that cannot be counted is kept.
  const sizes = await Promise.all(
    explanation.advice.map(({ resource }) =>
      api.count(resource, { count: 'estimate' }, { signal }).then(
        ({ total }) => total,
        () => Infinity,
      ),
    ),
  )
  return {
    ...explanation,
    advice: explanation.advice.filter((_, at) => (sizes[at] ?? 0) >= rowsWorthAnIndex),
  }
}

function Sql({ query }: { query: Query }): JSX.Element {
  const { value, error } = useLoad((signal) => explain(query, signal), [query])
  if (hasCode(error, 'forbidden')) return <Message title="The SQL is not shown" text={reasonOf(error)} />
  if (error) return <Failure error={error} />
  if (!value) return <Loading text="Planning" />
  const parameters = value.bindings.map((binding, at) => `$${at + 1} = ${JSON.stringify(binding)}`)
  return (
    <>
      {value.advice.map(({ reason, sql }) => (
        <p class="warning">
          {reason} <code>{sql}</code>
        </p>
      ))}
      <Snippet title="SQL" unwrapped text={layOutSql(value.sql)} />
      {parameters.length > 0 && <Snippet title="Parameters" text={parameters.join('\n')} />}
    </>
  )
}
