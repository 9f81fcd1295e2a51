import type { JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { cellOf, exactText, type Row, titleOf } from '../state/cells.js'
import { type Edit, saveEdit } from '../state/edit.js'
import type { ResourceContext } from '../state/fields.js'
import type { Query } from '../state/query.js'
import { reasonOf } from './messages.js'
import { Modal } from './modal.js'
import { DeleteDialog, InsertDialog } from './row-dialogs.js'

type Status = { edit: Edit } & ({ step: 'conflict'; stored: Row } | { step: 'refused'; error: unknown })

export interface Editing {
  save: (edit: Edit) => void
  /** These two open a dialog. */
  insert: (given: Map<string, string>) => void
  remove: (scope: ResourceContext, row: Row) => void
  /** Takes back the last edit or insert, if there is one. */
  undo: (() => void) | undefined
  notice: string | undefined
  dialog: JSX.Element | undefined
}

/** What takes a write back: an edit, or the deletion of the row. */
type Reversal = Edit | { row: Row; field?: undefined }

/** Writes, and shows how each write went. `onStored` is called when the stored rows differ from those shown. */
export function useEditing(
  { api, scope }: Query,
  onStored: (written?: { inserted?: Row; deleted?: Row }) => void,
): Editing {
  const [notice, setNotice] = useState<string>()
  // Edits that were not saved. Each stays here until the user has dealt with it, however many edits follow.
  const [failures, setFailures] = useState<Status[]>([])
  const [reversals, setReversals] = useState<Reversal[]>([])
  const [inserting, setInserting] = useState<Map<string, string>>()
  const [deleting, setDeleting] = useState<{ scope: ResourceContext; row: Row }>()

  // One at a time, or two edits of a row would conflict with each other.
  const queue = useRef(Promise.resolve())

  function write(edit: Edit, isUndo: boolean): void {
    const { field } = edit
    function fail(status: Status): void {
      setNotice(`${titleOf(field)} was not saved`)
      setFailures((others) => [...others, status])
    }
    setNotice('Saving…')
    queue.current = queue.current
      .then(() => saveEdit(api, scope, edit))
      .then(
        ({ saved, row }) => {
          onStored()
          if (!saved) return fail({ edit, step: 'conflict', stored: row })
          setNotice(`${isUndo ? 'Restored' : 'Saved'} ${titleOf(field)}`)
          const reversal = { row, field, text: exactText(cellOf(edit.row, field)) }
          if (!isUndo) setReversals((others) => [...others, reversal])
        },
        (error: unknown) => fail({ edit, step: 'refused', error }),
      )
  }
  const save = (edit: Edit): void => write(edit, false)

  function undo(reversal: Reversal): void {
    if (reversal.field === undefined) return setDeleting({ scope, row: reversal.row })
    setReversals((all) => all.filter((each) => each !== reversal))
    write(reversal, true)
  }

  function onInserted(row: Row): void {
    const { key, writes } = scope.resource
    if (key.length > 0 && writes.includes('delete')) setReversals((others) => [...others, { row }])
    setNotice('Inserted a row')
    onStored({ inserted: row })
  }

  function onDeleted({ resource }: ResourceContext, row: Row): void {
    const isSame = (other: Row): boolean =>
      resource === scope.resource &&
      resource.key.every((column) => exactText(other[column]) === exactText(row[column]))
    setReversals((all) => all.filter((each) => !isSame(each.row)))
    setNotice('Deleted a row')
    onStored({ deleted: row })
  }

  function dialog(): JSX.Element | undefined {
    const [failure] = failures
    if (inserting)
      return (
        <InsertDialog {...{ scope, onInserted }} given={inserting} onClose={() => setInserting(undefined)} />
      )
    if (deleting) {
      return (
        <DeleteDialog
          {...deleting}
          onDeleted={() => onDeleted(deleting.scope, deleting.row)}
          onClose={() => setDeleting(undefined)}
        />
      )
    }
    return (
      failure && (
        <FailedEditDialog
          key={failure}
          status={failure}
          save={save}
          onClose={() => setFailures((all) => all.filter((each) => each !== failure))}
        />
      )
    )
  }

  const last = reversals.at(-1)
  return {
    save,
    insert: setInserting,
    remove: (other, row) => setDeleting({ scope: other, row }),
    undo: last && (() => undo(last)),
    notice,
    dialog: dialog(),
  }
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
