import type { JSX, TargetedKeyboardEvent } from 'preact'
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { complete, type Suggestion } from '../state/completion.js'
import type { ResourceContext } from '../state/fields.js'

interface Props {
  scope: ResourceContext
  label: string
  field: string
  /** Whether a relation is a field by itself. */
  relations: boolean
  takesFocus?: boolean
  onPick: (field: string) => void
}

/** A combobox that completes paths. It reports a field only once it is picked, or the focus leaves. */
export function FieldPicker({ scope, label, field, relations, takesFocus, onPick }: Props): JSX.Element {
  const id = useId()
  const input = useRef<HTMLInputElement>(null)
  // The list is open while there is a draft.
  const [draft, setDraft] = useState<string>()

  const [active, setActive] = useState(0)
  const options = draft === undefined ? [] : complete(scope, draft, relations)

  useLayoutEffect(() => {
    if (!takesFocus) return
    input.current?.focus()
    edit(field)
  }, [])
  useLayoutEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' })
  }, [active, draft])

  function edit(text: string): void {
    setDraft(text)
    setActive(0)
  }

  function choose({ text, unfinished }: Pick<Suggestion, 'text' | 'unfinished'>): void {
    if (unfinished) return edit(text)

    setDraft(undefined)
    if (text.trim() !== field) onPick(text.trim())
  }

  function onKeyDown(event: TargetedKeyboardEvent<HTMLInputElement>): void {
    const option = options[active]
    // Tab takes a whole suggestion on its way out, unless nothing was typed.
    if (event.key === 'Tab' && option?.unfinished === false && (draft !== field || active > 0))
      return choose(option)
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (move && draft === undefined) edit(field)
    else if (move) setActive((active + move + options.length) % Math.max(options.length, 1))
    else if (draft === undefined || event.isComposing) return
    else if (event.key === 'Enter') choose(option ?? { text: draft, unfinished: false })
    else if (event.key === 'Escape') setDraft(undefined)
    else return
    event.preventDefault()
  }

  return (
    <div class="picker">
      <input
        ref={input}
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={options.length > 0}
        aria-controls={id}
        aria-activedescendant={options.length > 0 ? `${id}-${active}` : undefined}
        placeholder="Field or path"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={draft ?? field}
        onClick={() => edit(draft ?? field)}
        onInput={(event) => edit(event.currentTarget.value)}
        onKeyDown={onKeyDown}
        onBlur={() =>
          draft !== undefined && choose({ text: /[.(]$/.test(draft) ? field : draft, unfinished: false })
        }
      />
      {/* Pressing the mouse on the list must not take the focus from the input. */}
      <ul
        id={id}
        role="listbox"
        aria-label="Suggestions"
        tabIndex={-1}
        hidden={options.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {options.map((option, at) => (
          <li
            key={option.text}
            id={`${id}-${at}`}
            role="option"
            aria-selected={at === active}
            onClick={() => choose(option)}
          >
            <span>{option.label}</span> <small>{option.note}</small>
          </li>
        ))}
      </ul>
    </div>
  )
}
