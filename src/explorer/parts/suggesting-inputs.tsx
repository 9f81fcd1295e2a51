// Inputs that suggest values: a column's common ones, a foreign key's rows by their labels, and periods.

import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { Filter } from '../../client/index.js'
import { pathSegment } from '../../language/field.js'
import { useDebounced, useLoad, useServer } from '../hooks.js'
import { cellOf, exactText, type Row } from '../state/cells.js'
import type { ResourceContext } from '../state/fields.js'
import { labelFields, labelOf, type Reference } from '../state/labels.js'
import { withLimit } from '../state/query.js'
import { Combobox, type Option } from './combobox.js'

export interface InputProps {
  label: string
  value: string
  /** Other text is only a search among the suggestions, and leaves the value empty. */
  valuePattern?: RegExp | undefined
  onChange: (value: string) => void
}

type Choice = Option & { value: string }
const mostSuggestions = 12

interface Props extends InputProps {
  placeholder: string
  /** It is called only while the list is open. A failure leaves the list empty. */
  suggest: (typed: string, signal: AbortSignal) => Promise<Choice[]>
  /** Stands beside the value, to say what it means. */
  meaning?: string | undefined
}

function SuggestingInput(props: Props): JSX.Element {
  const { label, placeholder, value, valuePattern, meaning, suggest, onChange } = props
  // The list is open while this is set. Opening it on a value that was there before shows every suggestion.
  const [typed, setTyped] = useState<string>()
  const wanted = useDebounced({ typed }, typed === undefined).typed
  const { value: options = [] } = useLoad(
    async (signal) => (wanted === undefined ? [] : suggest(wanted, signal)),
    [wanted],
  )
  function set(next: string, search: string | undefined): void {
    setTyped(search)
    onChange(next)
  }
  return (
    <Combobox
      class="value"
      {...{ label, placeholder }}
      value={typed || value}
      options={typed === wanted ? options : []}
      onInput={(text) => set(valuePattern?.test(text) === false ? '' : text, text)}
      onOpen={() => setTyped(typed ?? '')}
      onPick={(option) => set(option.value, undefined)}
      onClose={() => setTyped(undefined)}
    >
      {meaning && <em>{meaning}</em>}
    </Combobox>
  )
}

export function TextInput({
  scope,
  field,
  ...props
}: InputProps & { scope: ResourceContext; field: string }): JSX.Element {
  const { api, argsFor } = useServer()
  async function suggest(typed: string, signal: AbortSignal): Promise<Choice[]> {
    const filter: Filter = typed ? { field, operator: 'contains', value: typed } : []
    const request = { field, filter, args: argsFor(scope), sort: ['-count'], count: 'none' } as const
    const { data } = await withLimit(mostSuggestions, (limit) =>
      api.distinct(scope.resource.name, { ...request, limit }, { signal }),
    )
    // Through a to-many path, the other values of the matching rows come too.
    return data.flatMap(({ value, count }) =>
      typeof value === 'string' &&
      value !== '' &&
      value !== typed &&
      value.toLowerCase().includes(typed.toLowerCase())
        ? { value, label: value.slice(0, 200), note: count.toLocaleString('en') }
        : [],
    )
  }
  return <SuggestingInput {...props} placeholder="Text" suggest={suggest} />
}

export function PeriodInput({
  periods,
  ...props
}: InputProps & { periods: { value: string; label: string }[] }): JSX.Element {
  const suggest = (typed: string): Promise<Choice[]> =>
    Promise.resolve(
      periods
        .filter(({ value, label }) => `${value} ${label}`.toLowerCase().includes(typed.toLowerCase()))
        .map((period) => ({ ...period, note: '' })),
    )
  return <SuggestingInput {...props} placeholder="A period, or 2024-03" suggest={suggest} />
}

/** Its value is the key. Typing finds the row by its label, or by that key. */
export function ReferenceInput({ reference, ...props }: InputProps & { reference: Reference }): JSX.Element {
  const { api } = useServer()
  const { target, pairs } = reference
  const key = pathSegment(pairs[0]?.[1] ?? '')
  const names = labelFields(target)
  const select = [...new Set([key, ...names])]
  const choiceOf = (row: Row): Choice => {
    const value = exactText(cellOf(row, key)) ?? ''
    const label = labelOf(target, row)
    return label ? { value, label, note: value } : { value, label: value, note: '' }
  }
  async function suggest(typed: string, signal: AbortSignal): Promise<Choice[]> {
    const filter = (typed.match(/\S+/g) ?? []).map((value): Filter => ({
      or: select.map((field) => ({ field, operator: 'contains', value })),
    }))
    const { data } = await withLimit(mostSuggestions, (limit) =>
      api.query(target.name, { filter, select, limit, count: 'none' }, { signal }),
    )
    return data.map(choiceOf)
  }
  const value = useDebounced(props.value)
  const { value: meaning } = useLoad(
    async (signal) => {
      if (value === '' || names.length === 0) return ''
      const filter = { field: key, operator: 'eq', value } as const
      const { data } = await api.query(target.name, { filter, select, limit: 1, count: 'none' }, { signal })
      return data[0] && labelOf(target, data[0])
    },
    [value, target],
  )
  return (
    <SuggestingInput
      {...props}
      placeholder={`Find in ${target.name}`}
      meaning={value === props.value ? meaning : undefined}
      suggest={suggest}
    />
  )
}
