import type { JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { aggregateFunctions } from '../../language/functions.js'
import { useServer } from '../hooks.js'
import { titleOf } from '../state/cells.js'
import { expressionOf, resolve, type ResourceContext } from '../state/fields.js'
import { totalsOwnRows } from '../state/summary.js'
import { blankSummary, columnsOf, type View } from '../state/view.js'
import { FieldPicker } from './field-picker.js'
import { Icon, RemoveButton } from './icon.js'
import { reasonOf } from './messages.js'

interface Props {
  scope: ResourceContext
  view: View
  onChange: (changes: Partial<View>) => void
  onGo: (changes: Partial<View>) => void
}

export function ColumnsEditor({ scope, view, onChange, onGo }: Props): JSX.Element {
  const { api, argsFor } = useServer()
  const [problem, setProblem] = useState('')
  const [path, setPath] = useState('')
  const [aggregate, setAggregate] = useState('')
  const columns = columnsOf(scope, view)
  const gathers = resolve(scope, path)?.many ?? false
  // The person may go on working while a column is tried.
  const latest = useRef({ columns, path })
  latest.current = { columns, path }

  // A column is tried before it is added, so that a mistake in it does not take the rows away.
  async function add(event: Event): Promise<void> {
    event.preventDefault()
    const field = gathers && aggregate ? `${aggregate}(${expressionOf(scope, path)})` : path
    if (!field) return
    if (totalsOwnRows(scope, field)) onGo({ summary: { ...blankSummary, measures: [field] } })
    else if (!columns.includes(field)) {
      try {
        const select = [...columns, field]
        await api.query(scope.resource.name, { select, args: argsFor(scope), limit: 0, count: 'none' })
        onChange({ columns: [...new Set([...latest.current.columns, field])] })
      } catch (error) {
        return setProblem(reasonOf(error))
      }
    }
    setProblem('')
    if (latest.current.path !== path) return
    setPath('')
    setAggregate('')
  }

  function remove(field: string): void {
    onChange({
      columns: columns.filter((other) => other !== field),
      sort: view.sort.filter((item) => item !== field && item !== `-${field}`),
    })
  }

  return (
    <section class="card editor" aria-label="Columns">
      <ul class="chips">
        {columns.map((field, at) => (
          <li key={field}>
            {at > 0 && (
              <button
                class="quiet move"
                aria-label={`Move ${titleOf(field)} left`}
                title="Move left"
                onClick={() => onChange({ columns: columns.toSpliced(at, 1).toSpliced(at - 1, 0, field) })}
              >
                <Icon name="previous" />
              </button>
            )}
            <span>{titleOf(field)}</span>
            {columns.length > 1 && (
              <RemoveButton label={`Remove column ${titleOf(field)}`} onClick={() => remove(field)} />
            )}
          </li>
        ))}
      </ul>
      <form class="line" onSubmit={(event) => void add(event)}>
        <FieldPicker
          scope={scope}
          label="New column"
          placeholder="Path or expression"
          field={path}
          relations={false}
          onPick={setPath}
        />
        {gathers && (
          <select
            aria-label="Aggregate"
            value={aggregate}
            onChange={(event) => setAggregate(event.currentTarget.value)}
          >
            <option value="">every value</option>
            {Object.keys(aggregateFunctions).map((name) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        )}
        <button class="primary">Add column</button>
        {view.columns.length > 0 && (
          <button type="button" class="quiet" onClick={() => onChange({ columns: [], sort: [] })}>
            Reset
          </button>
        )}
      </form>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </section>
  )
}
