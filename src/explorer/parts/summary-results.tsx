import type { JSX } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { useLoad } from '../hooks.js'
import { cellOf, exactText, type Row } from '../state/cells.js'
import { isDated, isNumeric, resolve, type ResourceContext } from '../state/fields.js'
import { groupLabel, groupTitle } from '../state/grouping.js'
import { matchOf, type Query } from '../state/query.js'
import { plotGroups } from '../state/series.js'
import { curlFor } from '../state/snippets.js'
import {
  filterOfGroup,
  type Groups,
  isAlongAxis,
  loadSummary,
  measureFormat,
  measureTitle,
  sortOf,
  summaryRequest,
} from '../state/summary.js'
import { chartKinds, type Summary, toFragment, type View } from '../state/view.js'
import type { Endpoint } from './inspector.js'
import { Failure, Loading, Message } from './messages.js'
import { Plot } from './plot.js'
import { Snippet } from './snippet.js'

interface Props {
  endpoint: Endpoint
  query: Query
  view: View
  summary: Summary
  onChange: (summary: Summary) => void
}

export function SummaryResults({ endpoint, query, view, summary, onChange }: Props): JSX.Element {
  const { scope } = query
  const { groups } = summary
  const [attempt, setAttempt] = useState(0)
  const request = summaryRequest(query, summary)
  const { value: answer, error } = useLoad(
    (signal) => loadSummary(query, summary, signal),
    [query.api, JSON.stringify([request, matchOf(query)]), attempt],
  )
  const linkTo = (row: Row): string | undefined => {
    const filter = filterOfGroup(scope, view.filter, groups, row)
    return filter && toFragment({ ...view, filter, summary: undefined })
  }

  function content(): JSX.Element {
    if (error) return <Failure error={error} onRetry={() => setAttempt(attempt + 1)} />
    if (!answer) return <Loading text="Summarising" />
    if (answer.rows.length === 0)
      return <Message title="No rows match" text="Loosen the filter or the search." />
    const shared = { scope, summary, answer, linkTo, onChange }
    if (groups.length === 0) return <Totals {...shared} />
    return (
      <>
        <SummaryChart {...shared} />
        <SummaryTable {...shared} />
      </>
    )
  }

  return (
    <section class="card summary" aria-label="Summary" aria-busy={!answer && !error}>
      <div class="halves">{content()}</div>
      <details>
        <summary>Request</summary>
        <Snippet title="curl" text={curlFor(`${endpoint.url}/aggregate`, request, endpoint.needsToken)} />
      </details>
    </section>
  )
}

interface PartProps {
  scope: ResourceContext
  summary: Summary
  answer: Groups
  linkTo: (row: Row) => string | undefined
  onChange: (summary: Summary) => void
}

function Totals({ scope, summary, answer: { rows } }: PartProps): JSX.Element {
  return (
    <dl class="totals">
      {summary.measures.map((measure) => {
        const value = cellOf(rows[0] ?? {}, measure)
        return (
          <div>
            <dt>{measureTitle(measure)}</dt>
            <dd title={exactText(value) ?? undefined}>{measureFormat(scope, measure, [value])(value)}</dd>
          </div>
        )
      })}
    </dl>
  )
}

function SummaryChart({ scope, summary, answer, linkTo, onChange }: PartProps): JSX.Element | null {
  const { groups } = summary
  const numeric = summary.measures.filter((each) => {
    const type = resolve(scope, each)?.type
    return type ? isNumeric(type) : answer.rows.some((row) => typeof cellOf(row, each) === 'number')
  })
  // The chart follows the measure that the table is sorted by.
  const measure = numeric.find((each) => each === summary.sort.replace(/^-/, '')) ?? numeric[0]
  const plotted = useMemo(() => measure && plotGroups(scope, groups, measure, answer), [answer, measure])
  if (!measure || !plotted) return null
  const [first = ''] = groups
  const kind =
    summary.kind ||
    (isDated(resolve(scope, first)?.type) && groups.length <= 2 && plotted.labels.length > 2 ? 'line' : 'bar')
  const title = `${measureTitle(measure)} by ${groups.map((group) => groupTitle(scope, group)).join(' and ')}`
  return (
    <figure>
      <figcaption>
        <h2>{title}</h2>
        <div class="switch" role="group" aria-label="Kind of chart">
          {chartKinds.map((each) => (
            <button aria-pressed={each === kind} onClick={() => onChange({ ...summary, kind: each })}>
              {each === 'bar' ? 'Bars' : 'Line'}
            </button>
          ))}
        </div>
      </figcaption>
      <Plot
        {...{ kind, plotted }}
        sideways={kind === 'bar' && !isAlongAxis(scope, first)}
        description={`Chart of ${title}. The table has its values.`}
        onPick={(row) => location.assign(linkTo(row) ?? location.hash)}
      />
      {!plotted.isWhole && <p class="note">The chart leaves out some groups.</p>}
    </figure>
  )
}

function SummaryTable({ scope, summary, answer, linkTo, onChange }: PartProps): JSX.Element {
  const { groups, measures } = summary
  const { rows, totals = {}, isWhole } = answer
  const sort = sortOf(scope, summary)
  const formats = measures.map((measure) =>
    measureFormat(
      scope,
      measure,
      [...rows, totals].map((row) => cellOf(row, measure)),
    ),
  )

  function header(key: string, title: string, isMeasure: boolean): JSX.Element {
    const direction = sort === key ? 'ascending' : sort === `-${key}` ? 'descending' : undefined
    const descends = direction ? direction === 'ascending' : isMeasure
    return (
      <th scope="col" class={isMeasure ? 'number' : undefined} aria-sort={direction}>
        <button onClick={() => onChange({ ...summary, sort: descends ? `-${key}` : key })}>{title}</button>
      </th>
    )
  }

  const measureCells = (row: Row): JSX.Element[] =>
    measures.map((measure, at) => {
      const value = cellOf(row, measure)
      return (
        <td class={value === null ? 'number null' : 'number'} title={exactText(value) ?? undefined}>
          {formats[at]?.(value)}
        </td>
      )
    })

  return (
    <div class="groups">
      <table>
        <thead>
          <tr>
            {groups.map((group) => header(group, groupTitle(scope, group), false))}
            {measures.map((measure) => header(measure, measureTitle(measure), true))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => {
            const href = linkTo(row)
            return (
              <tr>
                {groups.map((group, at) => (
                  <th scope="row" class={cellOf(row, group) === null ? 'null' : undefined}>
                    <a href={href} tabIndex={at > 0 ? -1 : undefined}>
                      {groupLabel(scope, group, row)}
                    </a>
                  </th>
                ))}
                {measureCells(row)}
              </tr>
            )
          })}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row" colSpan={groups.length}>
              Total{' '}
              <span class="note">
                {isWhole
                  ? `of ${rows.length} ${rows.length === 1 ? 'group' : 'groups'}`
                  : `of all groups. Only the first ${rows.length} are listed`}
              </span>
            </th>
            {measureCells(totals)}
          </tr>
        </tfoot>
      </table>
    </div>
  )
}
