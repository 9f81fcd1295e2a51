import type { JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { cellOf, exactText, titleOf, type Row } from '../state/cells.js'
import { saveEdit, type Edit } from '../state/edit.js'
import type { Query } from '../state/query.js'
import { reasonOf } from './messages.js'
import { Modal } from './modal.js'

type Status = { edit: Edit } & (
  { step: 'saving' } | { step: 'saved' | 'conflict'; stored: Row } | { step: 'refused'; error: unknown }
)

interface Editing {
  save: (edit: Edit) => void
  notice: JSX.Element | undefined
  dialog: JSX.Element | undefined
}

/** Saves edits, and shows how each went. `onStored` is called when the stored row differs from the one shown. */
export function useEditing({ api, scope }: Query, onStored: () => void): Editing {
  const [latest, setLatest] = useState<Status>()
  // Edits that were not saved. Each stays here until the user has dealt with it, however many edits follow.
  const [failures, setFailures] = useState<Status[]>([])

  // One at a time, or two edits of a row would conflict with each other.
  const queue = useRef(Promise.resolve())

  function save(edit: Edit): void {
    const report = (status: Status): void => {
      setLatest(status)
      if (status.step === 'conflict' || status.step === 'refused')
        setFailures((others) => [...others, status])
    }
    report({ edit, step: 'saving' })
    queue.current = queue.current
      .then(() => saveEdit(api, scope, edit))
      .then(
        ({ saved, row }) => {
          report({ edit, step: saved ? 'saved' : 'conflict', stored: row })
          onStored()
        },
        (error: unknown) => report({ edit, step: 'refused', error }),
      )
  }

  const [failure] = failures
  return {
    save,
    notice: latest && noticeFor(latest, save),
    dialog: failure && (
      <FailedEditDialog
        key={failure}
        status={failure}
        save={save}
        onClose={() => setFailures((all) => all.filter((each) => each !== failure))}
      />
    ),
  }
}

function noticeFor(status: Status, save: Editing['save']): JSX.Element {
  const { row, field } = status.edit
  if (status.step === 'saving') return <>Saving…</>
  if (status.step !== 'saved') return <>{titleOf(field)} was not saved</>
  return (
    <>
      Saved {titleOf(field)}{' '}
      <button
        class="link"
        onClick={() => save({ row: status.stored, field, text: exactText(cellOf(row, field)) })}
      >
        Undo
      </button>
    </>
  )
}

interface FailedEditProps {
  status: Status
  save: Editing['save']
  onClose: () => void
}

function FailedEditDialog({ status, save, onClose }: FailedEditProps): JSX.Element {
  const { row, field, text } = status.edit
  const [draft, setDraft] = useState(text)

  function submit(event: Event): void {
    event.preventDefault()
    onClose()
    save({ row: status.step === 'conflict' ? status.stored : row, field, text: draft })
  }

  return (
    <Modal
      title={status.step === 'conflict' ? 'Someone else changed this row' : 'Not saved'}
      onClose={onClose}
    >
      <form onSubmit={submit}>
        {status.step === 'refused' && <p role="alert">{reasonOf(status.error)}</p>}
        {status.step === 'conflict' && <p>Your change to {titleOf(field)} has not been saved.</p>}
        <dl>
          <dt>You saw</dt>
          <dd>{exactText(cellOf(row, field)) ?? <i>null</i>}</dd>
          {status.step === 'conflict' && (
            <>
              <dt>Stored now</dt>
              <dd>{exactText(cellOf(status.stored, field)) ?? <i>null</i>}</dd>
            </>
          )}
          <dt>Yours</dt>
          <dd>
            <textarea
              aria-label="Your value"
              rows={2}
              placeholder={draft === null ? 'null' : ''}
              value={draft ?? ''}
              onInput={(event) => setDraft(event.currentTarget.value)}
            />
          </dd>
        </dl>
        <div class="actions">
          <button>{status.step === 'conflict' ? 'Overwrite with mine' : 'Save again'}</button>
          <button type="button" class="primary" autofocus onClick={onClose}>
            Keep the stored value
          </button>
        </div>
      </form>
    </Modal>
  )
}
