import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { choicesOf } from '../state/choices.js'
import { type FieldType, isNumeric } from '../state/fields.js'
import { joinList, splitList } from '../state/rules.js'

interface Props<Value> {
  type: FieldType | undefined
  value: Value
  onChange: (value: Value) => void
}

export function ValueInput({ type, label, value, onChange }: Props<string> & { label: string }): JSX.Element {
  const choices = choicesOf(type)
  if (choices) {
    return (
      <select
        class="value"
        aria-label={label}
        value={value}
        onChange={(event) => onChange(event.currentTarget.value)}
      >
        <option value="">Choose…</option>
        {[...new Set([...choices, value])].filter(Boolean).map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    )
  }
  // A date or time input cannot show what a chart or a text may give: microseconds, an offset, or `today`.
  const fitsInput = /^(\d{4,}-\d\d-\d\d)?(T?\d\d:\d\d(:\d\d)?)?$/.test(value)
  if (fitsInput && type?.kind.startsWith('timestamp')) {
    const [day = '', time = ''] = value.split('T')
    const set = (nextDay: string, nextTime: string): void =>
      onChange(nextDay && nextTime ? `${nextDay}T${nextTime}` : nextDay)
    return (
      <>
        <input
          type="date"
          aria-label={label}
          value={day}
          onInput={(event) => set(event.currentTarget.value, time)}
        />
        <input
          type="time"
          aria-label={`Time of day for ${label.toLowerCase()}`}
          title="Leave it empty for the whole day."
          disabled={!day}
          value={time}
          onInput={(event) => set(day, event.currentTarget.value)}
        />
      </>
    )
  }
  const common = {
    'aria-label': label,
    value,
    onInput: (event: { currentTarget: HTMLInputElement }) => onChange(event.currentTarget.value),
  }
  if (fitsInput && type?.kind === 'date') return <input type="date" {...common} />
  if (fitsInput && type?.kind === 'time') return <input type="time" {...common} />
  if (isNumeric(type)) return <input class="value" inputMode="decimal" placeholder="Number" {...common} />
  return (
    <input
      class="value"
      placeholder={
        type?.kind === 'json' ? '3, true or "text"' : type?.element ? '["a", "b"]' : (type?.type ?? 'text')
      }
      {...common}
    />
  )
}

export function ListInput({ type, value, onChange }: Props<string[]>): JSX.Element {
  const [typed, setTyped] = useState('')
  const choices = choicesOf(type)
  if (choices && value.every((each) => choices.includes(each))) {
    const toggle = (choice: string): void =>
      onChange(choices.filter((each) => value.includes(each) !== (each === choice)))
    return (
      <div class="choices" role="group" aria-label="Values">
        {choices.map((choice) => (
          <label key={choice}>
            <input type="checkbox" checked={value.includes(choice)} onChange={() => toggle(choice)} />{' '}
            {choice}
          </label>
        ))}
      </div>
    )
  }
  function setText(text: string): void {
    setTyped(text)
    onChange(splitList(text))
  }
  // What was typed stays as it is, trailing comma and all, while it still spells the list.
  const text = joinList(splitList(typed)) === joinList(value) ? typed : joinList(value)
  return (
    <input
      class="value"
      aria-label="Values"
      placeholder="one, two, three"
      value={text}
      onInput={(event) => setText(event.currentTarget.value)}
    />
  )
}
