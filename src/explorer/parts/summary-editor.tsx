import type { JSX } from 'preact'
import { useRef } from 'preact/hooks'
import { titleOf } from '../state/cells.js'
import { isDated, resolve, type ResourceContext } from '../state/fields.js'
import { isContinuous, readGrouping, timeUnits, writeGrouping } from '../state/grouping.js'
import type { Query } from '../state/query.js'
import { asMeasure, fittedGroup, measuresFor, measureTitle, readMeasure, rowCount } from '../state/summary.js'
import type { Summary } from '../state/view.js'
import { FieldPicker } from './field-picker.js'
import { RemoveButton } from './icon.js'

interface Props {
  query: Query
  summary: Summary
  onChange: (summary: Summary) => void
}

export function SummaryEditor({ query, summary, onChange }: Props): JSX.Element {
  const { scope } = query
  const { groups, measures } = summary
  // A group is added once its range is known, and the summary may have changed by then.
  const latest = useRef({ summary, onChange })
  latest.current = { summary, onChange }

  function set(part: 'groups' | 'measures', items: string[]): void {
    const next = { ...latest.current.summary, [part]: [...new Set(items)] }
    const keepsSort = [...next.groups, ...next.measures].includes(next.sort.replace(/^-/, ''))
    latest.current.onChange({
      ...next,
      sort: keepsSort ? next.sort : '',
      kind: part === 'groups' ? '' : next.kind,
    })
  }

  async function addGroup(field: string): Promise<void> {
    // The summary itself reports a field that is wrong.
    const group = await fittedGroup(query, field).catch(() => field)
    set('groups', [...latest.current.summary.groups, group])
  }

  return (
    <section class="card editor summary-editor" aria-label="Groups and measures">
      <b>Group by</b>
      <div class="line">
        <ul class="chips">
          {groups.map((group, at) => (
            <li>
              <GroupChip {...{ scope, group }} onChange={(next) => set('groups', groups.with(at, next))} />
              <RemoveButton
                label={`Remove group ${titleOf(readGrouping(scope, group).field)}`}
                onClick={() => set('groups', groups.toSpliced(at, 1))}
              />
            </li>
          ))}
        </ul>
        <FieldPicker
          scope={scope}
          label="Add a group"
          placeholder="Add a group"
          field=""
          relations={false}
          onPick={(field) => void addGroup(field)}
        />
      </div>
      <b>Measure</b>
      <div class="line">
        <ul class="chips">
          {measures.map((measure, at) => (
            <li>
              <MeasureChip
                {...{ scope, measure }}
                onChange={(next) => set('measures', measures.with(at, next))}
              />
              {measures.length > 1 && (
                <RemoveButton
                  label={`Remove measure ${measureTitle(measure)}`}
                  onClick={() => set('measures', measures.toSpliced(at, 1))}
                />
              )}
            </li>
          ))}
        </ul>
        <FieldPicker
          scope={scope}
          label="Add a measure"
          placeholder="Add a measure"
          field=""
          relations={false}
          onPick={(field) => set('measures', [asMeasure(scope, field), ...measures])}
        />
        {!measures.includes(rowCount) && (
          <button class="quiet" onClick={() => set('measures', [...measures, rowCount])}>
            Count rows
          </button>
        )}
      </div>
    </section>
  )
}

interface ChipProps {
  scope: ResourceContext
  onChange: (text: string) => void
}

const bandWidths = [0.1, 0.5, 1, 2, 5, 10, 20, 50, 100, 500, 1000, 10_000, 100_000]

function GroupChip({ scope, group, onChange }: ChipProps & { group: string }): JSX.Element {
  const { field, unit, width } = readGrouping(scope, group)
  const nearWidths = width ? [width / 10, width, width * 10].map((each) => Number(each.toPrecision(12))) : []
  const steps = isDated(resolve(scope, field)?.type)
    ? timeUnits.map((each) => [`by ${each}`, writeGrouping(scope, { field, unit: each })])
    : [...new Set([...bandWidths, ...nearWidths])]
        .sort((a, b) => a - b)
        .map((each) => [`in bands of ${each}`, writeGrouping(scope, { field, width: each })])
  return (
    <>
      <span>{titleOf(field)}</span>
      {(isContinuous(scope, field) || field !== group) && (
        <select
          aria-label={`Steps of ${titleOf(field)}`}
          value={writeGrouping(scope, { field, unit, width })}
          onChange={(event) => onChange(event.currentTarget.value)}
        >
          <option value={field}>each value</option>
          {steps.map(([label, text]) => (
            <option value={text}>{label}</option>
          ))}
        </select>
      )}
    </>
  )
}

function MeasureChip({ scope, measure, onChange }: ChipProps & { measure: string }): JSX.Element {
  const parts = readMeasure(scope, measure)
  if (!parts) return <span>{measureTitle(measure)}</span>
  const { name, field } = parts
  return (
    <>
      <select
        aria-label={`Function of ${titleOf(field)}`}
        value={name}
        onChange={(event) => onChange(`${event.currentTarget.value}(${field})`)}
      >
        {[...new Set([...measuresFor(scope, field), name])].map((each) => (
          <option value={each}>{each}</option>
        ))}
      </select>
      <span>{titleOf(field)}</span>
    </>
  )
}
