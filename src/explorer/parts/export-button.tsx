import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { Query } from '../state/query.js'
import { Icon } from './icon.js'
import { reasonOf } from './messages.js'
import { Modal } from './modal.js'

export function ExportButton({ query: { api, scope, request } }: { query: Query }): JSX.Element {
  const [running, setRunning] = useState<AbortController>()
  const [error, setError] = useState<unknown>()

  // A plain link could not carry the token.
  async function download(): Promise<void> {
    const controller = new AbortController()
    setRunning(controller)
    try {
      const response = await api.export(scope.resource.name, request, { signal: controller.signal })
      const href = URL.createObjectURL(await response.blob())
      Object.assign(document.createElement('a'), { href, download: `${scope.resource.name}.csv` }).click()
      setTimeout(() => URL.revokeObjectURL(href), 60_000)
    } catch (failure) {
      if (!controller.signal.aborted) setError(failure)
    }
    setRunning(undefined)
  }

  return (
    <>
      <button class="push" onClick={() => (running ? running.abort() : void download())}>
        {running ? <span class="spinner" /> : <Icon name="download" />}{' '}
        {running ? 'Cancel export' : 'Export CSV'}
      </button>
      {error !== undefined && (
        <Modal title="The export failed" onClose={() => setError(undefined)}>
          <p role="alert">{reasonOf(error)}</p>
          <div class="actions">
            <button onClick={() => setError(undefined)}>Close</button>
          </div>
        </Modal>
      )}
    </>
  )
}
