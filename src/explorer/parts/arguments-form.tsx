import type { JSX } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { ArgumentDescription } from '../../language/answers.js'
import { valueToWrite } from '../state/cells.js'
import { reasonOf } from './messages.js'
import { ValueInput } from './value-input.js'

interface Props {
  parameters: ArgumentDescription[]
  args: Record<string, string>
  onRun: (args: Record<string, string>) => void
}

/** The arguments take effect together, and not as they are typed, since a stored function may be slow. */
export function ArgumentsForm({ parameters, args, onRun }: Props): JSX.Element {
  const [texts, setTexts] = useState(new Map(Object.entries(args)))
  const [problem, setProblem] = useState('')
  useLayoutEffect(() => setTexts(new Map(Object.entries(args))), [JSON.stringify(args)])

  function submit(event: Event): void {
    event.preventDefault()
    const missing = parameters.find(({ name, hasDefault }) => !hasDefault && !texts.get(name))
    if (missing) return setProblem(`Give ${missing.name} a value.`)
    try {
      for (const parameter of parameters) valueToWrite(parameter, texts.get(parameter.name) ?? null)
    } catch (error) {
      return setProblem(reasonOf(error))
    }
    setProblem('')
    onRun(Object.fromEntries([...texts].filter(([, text]) => text !== '')))
  }

  return (
    <form class="card editor" aria-label="Arguments" onSubmit={submit}>
      <div class="line arguments">
        {parameters.map((parameter) => (
          <div key={parameter.name} class="stacked">
            <span>
              <b>{parameter.name}</b> {parameter.hasDefault && 'optional'}
            </span>
            <div class="line">
              <ValueInput
                type={parameter}
                label={parameter.name}
                value={texts.get(parameter.name) ?? ''}
                onChange={(text) => setTexts(new Map(texts).set(parameter.name, text))}
              />
            </div>
          </div>
        ))}
        <button class="primary">Run</button>
      </div>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </form>
  )
}
