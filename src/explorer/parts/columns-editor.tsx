import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { aggregateFunctions } from '../../language/functions.js'
import { titleOf } from '../state/cells.js'
import { resolve, type ResourceContext } from '../state/fields.js'
import { columnsOf, type View } from '../state/view.js'
import { FieldPicker } from './field-picker.js'
import { RemoveButton } from './icon.js'

interface Props {
  scope: ResourceContext
  view: View
  onChange: (changes: Partial<View>) => void
}

export function ColumnsEditor({ scope, view, onChange }: Props): JSX.Element {
  const [path, setPath] = useState('')
  const [aggregate, setAggregate] = useState('')
  const columns = columnsOf(scope, view)
  const gathers = resolve(scope, path)?.many ?? false

  function add(event: Event): void {
    event.preventDefault()
    const field = gathers && aggregate ? `${aggregate}(${path})` : path
    if (field && !columns.includes(field)) onChange({ columns: [...columns, field] })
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
        {columns.map((field) => (
          <li key={field}>
            <span>{titleOf(field)}</span>
            {columns.length > 1 && (
              <RemoveButton label={`Remove column ${titleOf(field)}`} onClick={() => remove(field)} />
            )}
          </li>
        ))}
      </ul>
      <form class="line" onSubmit={add}>
        <FieldPicker scope={scope} label="New column" field={path} relations={false} onPick={setPath} />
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
    </section>
  )
}
