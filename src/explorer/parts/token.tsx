import type { JSX } from 'preact'
import { useState } from 'preact/hooks'

// The API reference reads it too.
const storageKey = 'pgwhere.token'

/** The token lasts as long as the tab, and never enters the URL. */
export function useToken(): [string, (token: string) => void] {
  const [token, setToken] = useState(() => withStorage((storage) => storage.getItem(storageKey)) ?? '')
  return [
    token,
    (next) => {
      withStorage((storage) => storage.setItem(storageKey, next))
      setToken(next)
    },
  ]
}

function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage)
  } catch {
    // A browser that blocks storage keeps the token until the page reloads.
    return undefined
  }
}

export function TokenForm({
  token,
  onChange,
}: {
  token: string
  onChange: (token: string) => void
}): JSX.Element {
  const [draft, setDraft] = useState(token)
  function submit(event: Event): void {
    event.preventDefault()
    onChange(draft.trim().replace(/^bearer\s+/i, ''))
  }
  return (
    <form class="line" onSubmit={submit}>
      <input
        type="password"
        aria-label="Token"
        placeholder="JWT or API key"
        autocomplete="off"
        autofocus
        pattern="[ -~]*"
        title="A token has only ASCII characters."
        value={draft}
        onInput={(event) => setDraft(event.currentTarget.value)}
      />
      <button class="primary">Use token</button>
    </form>
  )
}
