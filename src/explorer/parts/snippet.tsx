import type { JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'

/** Code with a button that copies it. */
export function Snippet({
  title,
  text,
  unwrapped,
}: {
  title: string
  text: string
  unwrapped?: boolean
}): JSX.Element {
  const code = useRef<HTMLPreElement>(null)
  const [done, setDone] = useState({ text: '', how: '' })

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setDone({ text, how: 'Copied' })
    } catch {
      // A page that is not served over HTTPS or from localhost has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current)
      setDone({ text, how: 'Selected: press Ctrl+C' })
    }
  }

  return (
    <section class="snippet" aria-label={title}>
      <header>
        <h3>{title}</h3>
        <span class="note" role="status">
          {done.text === text && done.how}
        </span>
        <button aria-label={`Copy ${title}`} onClick={() => void copy()}>
          Copy
        </button>
      </header>
      <pre ref={code} class={unwrapped ? 'unwrapped' : undefined}>
        {text}
      </pre>
    </section>
  )
}
