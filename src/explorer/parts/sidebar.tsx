import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { ResourceDescription } from '../../client/index.js'
import { blankView, toFragment } from '../state/view.js'
import { Icon } from './icon.js'
import { Modal } from './modal.js'
import { TokenForm } from './token.js'

interface Props {
  resources: ResourceDescription[]
  current: string | undefined
  token: string
  onToken: (token: string) => void
}

const linkTo = (resource: string): string => toFragment({ ...blankView, resource })

/** A list of links on a wide screen, and a menu on a narrow one. */
export function Sidebar({ resources, current, token, onToken }: Props): JSX.Element {
  const [wanted, setWanted] = useState('')
  const [asksToken, setAsksToken] = useState(false)
  const found = resources.filter(({ name }) => name.toLowerCase().includes(wanted.trim().toLowerCase()))

  function applyToken(next: string): void {
    setAsksToken(false)
    onToken(next)
  }

  return (
    <aside class="sidebar">
      <button class="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the rows
      </button>
      <div class="brand">
        <img src="explorer/icon.svg" alt="" /> <span>pgwhere</span>
      </div>
      {resources.length > 0 && (
        <>
          <input
            type="search"
            aria-label="Find a resource"
            placeholder="Find a resource"
            value={wanted}
            onInput={(event) => setWanted(event.currentTarget.value)}
          />
          <select
            aria-label="Resource"
            value={current ?? ''}
            onChange={(event) => location.assign(linkTo(event.currentTarget.value))}
          >
            {resources.map(({ name }) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        </>
      )}
      <nav aria-label="Resources">
        {found.map(({ name, kind, args }) => (
          <a key={name} href={linkTo(name)} title={name} aria-current={name === current ? 'page' : undefined}>
            <Icon name={args ? 'function' : /view/i.test(kind) ? 'view' : 'table'} /> <span>{name}</span>
          </a>
        ))}
        {wanted && found.length === 0 && <p class="note">No resource has that name.</p>}
      </nav>
      <footer>
        <button class="quiet" onClick={() => setAsksToken(true)}>
          <Icon name="lock" /> <span>{token ? 'Change token' : 'Set token'}</span>
        </button>
        <a href="docs">
          <Icon name="book" /> <span>API reference</span>
        </a>
      </footer>
      {asksToken && (
        <Modal title="Access token" onClose={() => setAsksToken(false)}>
          <p>It is sent as a bearer token, and kept until this tab closes.</p>
          <TokenForm token={token} onChange={applyToken} />
          <div class="actions">
            {token && <button onClick={() => applyToken('')}>Forget token</button>}
            <button onClick={() => setAsksToken(false)}>Cancel</button>
          </div>
        </Modal>
      )}
    </aside>
  )
}
