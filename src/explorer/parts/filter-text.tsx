import type { JSX } from 'preact'
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { ProblemError } from '../../client/index.js'
import { ExpressionError } from '../../language/expression-scanner.js'
import { useDebounced, useLoad, useServer } from '../hooks.js'
import type { Suggestion } from '../state/completion.js'
import type { ResourceContext } from '../state/fields.js'
import { filterToText, textToFilter } from '../state/filter-text.js'
import { emptyRule, type Group } from '../state/rules.js'
import { completeText } from '../state/text-completion.js'
import { Combobox } from './combobox.js'
import { reasonOf } from './messages.js'

interface Props {
  scope: ResourceContext
  filter: Group
  onChange: (filter: Group) => void
}

/** The filter as one line of text. What is typed reaches the builder and the rows once the server accepts it. */
export function FilterText({ scope, filter, onChange }: Props): JSX.Element {
  const { api, argsFor } = useServer()
  const problemId = useId()
  const input = useRef<HTMLInputElement>(null)
  const printed = filterToText(scope, filter)
  // What was typed stays as it is spelled, until something else changes the filter.
  const [draft, setDraft] = useState<{ text: string; basis: string }>()
  if (draft && draft.basis !== printed) setDraft(undefined)
  const typed = draft?.basis === printed ? draft.text : undefined
  const text = typed ?? printed
  // The list is open while this is set.
  const [caret, setCaret] = useState<number>()

  const settled = useDebounced({ typed }).typed
  const { value: checked, error } = useLoad(
    async (signal) => {
      if (settled === undefined) return undefined
      // The server knows the nearest name for an unknown function, and says the rest as the parser here does.
      const parsed = attempt(() => textToFilter(scope, settled))
      if (parsed instanceof ExpressionError && !parsed.details.unknownFunction) throw parsed
      const request = { filter: settled, args: argsFor(scope), limit: 0, count: 'none' } as const
      await api.query(scope.resource.name, request, { signal })
      return textToFilter(scope, settled)
    },
    [settled],
  )
  useLayoutEffect(() => {
    if (!checked || typed === undefined || typed !== settled) return
    setDraft({ text: typed, basis: filterToText(scope, checked) })
    // A blank rule keeps the editor open. It is a copy, as `emptyRule` itself would take the focus.
    onChange(checked.rules.length > 0 ? checked : { logic: 'and', rules: [{ ...emptyRule }] })
  }, [checked, typed === settled])

  function pick({ text: start, unfinished }: Suggestion): void {
    const rest = text.slice(caret).replace(/^[\p{L}\p{N}_]+/u, '')
    const head = unfinished || start.endsWith(' ') || rest !== '' ? start : `${start} `
    if (input.current) input.current.value = head + rest
    input.current?.setSelectionRange(head.length, head.length)
    edit(head + rest)
  }

  function edit(next: string): void {
    setDraft({ text: next, basis: printed })
    setCaret(input.current?.selectionStart ?? next.length)
  }

  const before = text.slice(0, caret)
  const options = caret === undefined ? [] : completeText(scope, before)
  const isCompleting =
    /[\p{L}\p{N}_.]$/u.test(before) &&
    options.length > 0 &&
    !options.some((option) => option.text.trim() === before.trim())
  // A name that is half typed is no mistake yet.
  const problem = typed !== undefined && typed === settled && !isCompleting ? error : undefined
  return (
    <div class="filter-text">
      <Combobox
        label="Filter as text"
        placeholder="Type a filter, or build one below"
        input={input}
        value={text}
        options={options}
        preselects={isCompleting}
        keepsFocus
        problemId={problem ? problemId : undefined}
        onInput={edit}
        onOpen={() => setCaret(input.current?.selectionStart ?? text.length)}
        onPick={pick}
        onClose={() => setCaret(undefined)}
      />
      {problem !== undefined && <TextProblem id={problemId} text={text} error={problem} />}
    </div>
  )
}

function attempt(parse: () => Group): Group | ExpressionError {
  try {
    return parse()
  } catch (error) {
    if (error instanceof ExpressionError) return error
    throw error
  }
}

function TextProblem({ id, text, error }: { id: string; text: string; error: unknown }): JSX.Element {
  const column =
    error instanceof ExpressionError
      ? error.column
      : error instanceof ProblemError
        ? error.problem.column
        : undefined
  const at = (column ?? 1) - 1
  const fault = /^('[^']*'?|[\p{L}\p{N}_."]+|.)/su.exec(text.slice(at))?.[0] ?? ' '
  return (
    <div id={id} class="problem" role="status">
      {column !== undefined && (
        <code aria-label={`At column ${column}`}>
          {text.slice(0, at)}
          <mark>{fault}</mark>
          {text.slice(at + fault.length)}
        </code>
      )}
      <p>
        {reasonOf(error)} {error instanceof ExpressionError && error.details.hint}{' '}
        <span class="note">This text is not applied.</span>
      </p>
    </div>
  )
}
