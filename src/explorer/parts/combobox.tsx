import type { ComponentChildren, JSX, RefObject, TargetedKeyboardEvent } from 'preact'
import { useId, useLayoutEffect, useState } from 'preact/hooks'

export interface Option {
  label: string
  note: string
}

interface Props<Choice> {
  label: string
  placeholder: string
  class?: string
  input?: RefObject<HTMLInputElement | null>
  value: string
  /** The list shows while there are any. */
  options: Choice[]
  /** Whether the first option is taken unless another is chosen. */
  preselects?: boolean
  /** Whether the focus stays when Tab takes an option, as there is more to type. */
  keepsFocus?: boolean
  problemId?: string | undefined
  onInput: (text: string) => void
  onOpen: () => void
  onPick: (option: Choice) => void
  onClose: (by: 'Escape' | 'Enter' | 'blur') => void
  /** Called instead of `onPick` when Tab leaves an option selected. */
  onTab?: (option: Choice, wasMovedTo: boolean) => void
  children?: ComponentChildren
}

/** An input with a list of suggestions. */
export function Combobox<Choice extends Option>(props: Props<Choice>): JSX.Element {
  const { value, options, preselects, problemId, onPick, onOpen, onClose } = props
  const id = useId()
  const [movedTo, setMovedTo] = useState<number>()
  const active = movedTo ?? (preselects ? 0 : -1)
  const option = options[active]
  const isOpen = options.length > 0

  useLayoutEffect(() => setMovedTo(undefined), [value, isOpen])
  useLayoutEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' })
  }, [active, value])

  function onKeyDown(event: TargetedKeyboardEvent<HTMLInputElement>): void {
    const { key } = event
    if (event.isComposing) return
    const isPick = key === 'Enter' || (key === 'Tab' && props.keepsFocus && !event.shiftKey)
    if (key === 'Tab' && option && !isPick) return (props.onTab ?? onPick)(option, movedTo !== undefined)
    if (key === 'Enter' && !option) return onClose(key)
    if (isPick && option) onPick(option)
    else if (key === 'Escape' && isOpen) onClose(key)
    else if (key !== 'ArrowDown' && key !== 'ArrowUp') return
    else if (!isOpen) onOpen()
    else
      setMovedTo(
        key === 'ArrowDown' ? (active + 1) % options.length : (active > 0 ? active : options.length) - 1,
      )
    event.preventDefault()
  }

  return (
    <div class={`picker ${props.class ?? ''}`}>
      <input
        ref={props.input}
        role="combobox"
        aria-label={props.label}
        aria-autocomplete="list"
        aria-expanded={isOpen}
        aria-controls={id}
        aria-activedescendant={option && `${id}-${active}`}
        aria-invalid={problemId !== undefined}
        aria-describedby={problemId}
        placeholder={props.placeholder}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={value}
        onClick={onOpen}
        onInput={(event) => props.onInput(event.currentTarget.value)}
        onKeyDown={onKeyDown}
        onBlur={() => onClose('blur')}
      />
      {props.children}
      {/* Pressing the mouse on the list must not take the focus from the input. */}
      <ul
        id={id}
        role="listbox"
        aria-label="Suggestions"
        tabIndex={-1}
        hidden={!isOpen}
        onMouseDown={(event) => event.preventDefault()}
      >
        {options.map((each, at) => (
          <li id={`${id}-${at}`} role="option" aria-selected={at === active} onClick={() => onPick(each)}>
            <span>{each.label}</span> <small>{each.note}</small>
          </li>
        ))}
      </ul>
    </div>
  )
}
