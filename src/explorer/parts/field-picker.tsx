import type { JSX } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { complete, type Suggestion } from '../state/completion.js'
import type { ResourceContext } from '../state/fields.js'
import { completeText } from '../state/text-completion.js'
import { Combobox } from './combobox.js'

interface Props {
  scope: ResourceContext
  label: string
  placeholder?: string
  field: string
  /** Whether a relation is a field by itself. */
  relations: boolean
  takesFocus?: boolean
  onPick: (field: string) => void
}

/** The start of an expression whose last name is being typed. */
const expressionBeforeName = /[-+*/%,]\s*[\p{L}_][\p{L}\p{N}_.]*$/u

/** Completes paths. It reports a field only once it is picked, or the focus leaves. */
export function FieldPicker(props: Props): JSX.Element {
  const { scope, field, relations, takesFocus, onPick } = props
  const input = useRef<HTMLInputElement>(null)
  // The list is open while there is a draft.
  const [draft, setDraft] = useState<string>()

  useLayoutEffect(() => {
    if (!takesFocus) return
    input.current?.focus()
    setDraft(field)
  }, [])

  function suggestions(typed: string): Suggestion[] {
    const paths = complete(scope, typed, relations)
    if (paths.length > 0 || !expressionBeforeName.test(typed)) return paths
    const isInBrackets = typed.split('(').length > typed.split(')').length
    return completeText(scope, typed).map((option) => ({
      ...option,
      unfinished: option.unfinished || isInBrackets,
    }))
  }

  function finish(text: string): void {
    setDraft(undefined)
    if (text.trim() !== field) onPick(text.trim())
  }

  return (
    <Combobox
      label={props.label}
      placeholder={props.placeholder ?? 'Field or path'}
      input={input}
      value={draft ?? field}
      options={draft === undefined ? [] : suggestions(draft)}
      preselects
      onInput={setDraft}
      onOpen={() => setDraft(draft ?? field)}
      onPick={({ text, unfinished }) => (unfinished ? setDraft(text) : finish(text))}
      // Tab takes a whole suggestion on its way out, unless nothing was typed.
      onTab={({ text, unfinished }, wasMovedTo) =>
        !unfinished && (draft !== field || wasMovedTo) && finish(text)
      }
      onClose={(by) => draft !== undefined && finish(by === 'Escape' || /[.(]$/.test(draft) ? field : draft)}
    />
  )
}
