import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { pathSegment } from '../../language/field.js'
import { useLoad } from '../hooks.js'
import { titleOf } from '../state/cells.js'
import { loadChart } from '../state/chart.js'
import { tellingColumn, tooManyRows } from '../state/defaults.js'
import { isDated, resolve } from '../state/fields.js'
import { groupTitle } from '../state/grouping.js'
import { fixedValues, narrowed } from '../state/narrowing.js'
import { matchOf, type Query } from '../state/query.js'
import { filterOfGroup } from '../state/summary.js'
import type { View } from '../state/view.js'
import { Failure, Loading, Message } from './messages.js'
import { Plot } from './plot.js'

interface Props {
  query: Query
  view: View
  /** Counts the writes, after each of which the chart is read again. */
  edits: number
  onChange: (changes: Partial<View>) => void
  onGo: (changes: Partial<View>) => void
}

/** One column of the matching rows, drawn as suits its type. */
export function Chart({ query, view, edits, onChange, onGo }: Props): JSX.Element {
  const { api, scope, columns } = query
  const [isWanted, setIsWanted] = useState(false)
  const match = JSON.stringify(matchOf(query))
  const ranked = scope.resource.relations.filter(({ many }) => many).map(({ name }) => pathSegment(name))
  const { value: plan, error: planError } = useLoad(
    async (signal) => {
      const fixed = [...fixedValues(view.filter).keys()]
      const field = view.chart || ((await tellingColumn(query, fixed, signal)) ?? ranked[0])
      if (!field || isWanted) return { field }
      // A ranking counts the related rows too.
      const resource = resolve(scope, field)?.resource
      const related = resource && { ...query, scope: { ...scope, resource }, request: {} }
      return {
        field,
        rows: (await tooManyRows(query, signal)) ?? (related && (await tooManyRows(related, signal))),
      }
    },
    [api, view.chart, match, isWanted],
  )
  const { value: chart, error = planError } = useLoad(
    async (signal) => (plan?.field && !plan.rows ? loadChart(query, plan.field, signal) : undefined),
    [plan, edits],
  )
  const field = view.chart || (plan?.field ?? '')

  function content(): JSX.Element {
    if (error) return <Failure error={error} />
    if (plan && !plan.field)
      return <Message title="Nothing stands out" text="Pick a column to see its values." />
    if (plan?.rows) {
      return (
        <Message
          title="Many rows"
          text={`The chart would count about ${plan.rows.toLocaleString('en')} rows.`}
        >
          <button onClick={() => setIsWanted(true)}>Draw the chart</button>
        </Message>
      )
    }
    if (!chart) return <Loading text="Counting values" />
    if ('plotted' in chart) {
      const { group, plotted } = chart
      const title = groupTitle(scope, group)
      return (
        <>
          <Plot
            kind={isDated(resolve(scope, field)?.type) && plotted.labels.length > 12 ? 'line' : 'bar'}
            plotted={plotted}
            description={`Number of rows by ${title}. Summarise has them as a table.`}
            onPick={(row) => onGo({ filter: filterOfGroup(scope, view.filter, [group], row) ?? view.filter })}
          />
          <p class="note">Rows for each {chart.step}. Pick one to filter by it.</p>
        </>
      )
    }
    const { bars, caption } = chart
    if (bars.length === 0) return <Message title="No values" text="There are no rows to count." />
    return (
      <>
        <ol class="bars" aria-label={`Chart of ${titleOf(field)}`}>
          {bars.map(({ label, isBlank, count, rule, row }) => (
            <li>
              <button
                disabled={!rule && !row}
                onClick={() => onGo(rule ? { filter: narrowed(view.filter, [rule]) } : { row })}
              >
                <span class={isBlank ? 'null' : ''}>{label}</span> <b>{count.toLocaleString('en')}</b>
                <i style={{ width: `${(100 * count) / Math.max(bars[0]?.count ?? 0, 1)}%` }} />
              </button>
            </li>
          ))}
        </ol>
        <p class="note">{caption}</p>
      </>
    )
  }

  return (
    <>
      <label class="stacked">
        Chart of
        <select value={field} onChange={(event) => onChange({ chart: event.currentTarget.value })}>
          {[...new Set([...columns, ...ranked, field])].map((each) => (
            <option key={each} value={each} hidden={each === ''}>
              {ranked.includes(each) ? `most rows in ${titleOf(each)}` : titleOf(each)}
            </option>
          ))}
        </select>
      </label>
      {content()}
    </>
  )
}
