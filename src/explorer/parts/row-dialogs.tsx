// The dialogs that insert a row, delete one, and pick the value of a foreign key.

import type { ComponentChildren, JSX } from 'preact'
import { useState } from 'preact/hooks'
import { useServer } from '../hooks.js'
import { cellOf, exactText, type Row, titleOf } from '../state/cells.js'
import { deleteRow, type Edit, insertableFields, rowToInsert } from '../state/edit.js'
import { resolve, type ResourceContext } from '../state/fields.js'
import { labelOf, type Reference, singleReferenceOf } from '../state/labels.js'
import { addressOf } from '../state/relations.js'
import { reasonOf } from './messages.js'
import { Modal } from './modal.js'
import { ReferenceInput } from './suggesting-inputs.js'
import { ValueInput } from './value-input.js'

interface FormProps {
  title: string
  action: string
  isDangerous?: boolean
  /** If it fails, the dialog stays, with the reason. */
  onSubmit: () => Promise<void> | void
  onClose: () => void
  children: ComponentChildren
}

function FormDialog({ title, action, isDangerous, onSubmit, onClose, children }: FormProps): JSX.Element {
  const [isBusy, setIsBusy] = useState(false)
  const [problem, setProblem] = useState('')

  async function submit(event: Event): Promise<void> {
    event.preventDefault()
    if (isBusy) return
    setIsBusy(true)
    try {
      await onSubmit()
      onClose()
    } catch (error) {
      setProblem(reasonOf(error))
      setIsBusy(false)
    }
  }

  return (
    <Modal title={title} onClose={onClose}>
      <form onSubmit={(event) => void submit(event)}>
        {children}
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        <div class="actions">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button class={isDangerous ? 'primary danger' : 'primary'} aria-disabled={isBusy}>
            {action}
          </button>
        </div>
      </form>
    </Modal>
  )
}

interface Props {
  scope: ResourceContext
  onClose: () => void
}

export function InsertDialog(
  props: Props & { given: Map<string, string>; onInserted: (row: Row) => void },
): JSX.Element {
  const { scope, given, onInserted, onClose } = props
  const { api } = useServer()
  const fields = insertableFields(scope)
  const [texts, setTexts] = useState(
    new Map([...given].filter(([field]) => fields.some((each) => each.field === field))),
  )
  const insert = async (): Promise<void> =>
    onInserted((await api.insert(scope.resource.name, rowToInsert(scope, texts))).data)

  return (
    <FormDialog
      title={`New row in ${scope.resource.name}`}
      action="Insert"
      onSubmit={insert}
      onClose={onClose}
    >
      <p>A field that is left empty gets its default, or null.</p>
      <div class="form">
        {fields.map(({ field, isRequired }) => {
          const reference = singleReferenceOf(scope, field)
          const input = {
            label: titleOf(field),
            value: texts.get(field) ?? '',
            onChange: (text: string) => setTexts((others) => new Map(others).set(field, text)),
          }
          return (
            <>
              <span>
                {input.label} {isRequired && <abbr title="Required">*</abbr>}
              </span>
              <div class="line">
                {reference ? (
                  <ReferenceInput {...input} reference={reference} />
                ) : (
                  <ValueInput {...input} type={resolve(scope, field)?.type} />
                )}
              </div>
            </>
          )
        })}
      </div>
    </FormDialog>
  )
}

export function DeleteDialog({
  scope,
  row,
  onDeleted,
  onClose,
}: Props & { row: Row; onDeleted: () => void }): JSX.Element {
  const { api } = useServer()
  const { resource } = scope
  const label = labelOf(resource, row)
  const key = Object.values(addressOf(resource, row)?.key ?? {}).join(', ')
  return (
    <FormDialog
      title={`Delete ${label ? `${label} (${key})` : key} from ${resource.name}?`}
      action="Delete"
      isDangerous
      onSubmit={() => deleteRow(api, scope, row).then(onDeleted)}
      onClose={onClose}
    >
      <p>This cannot be undone. Rows that depend on it may be deleted with it.</p>
    </FormDialog>
  )
}

interface ReferenceProps {
  reference: Reference
  row: Row
  field: string
  onEdit: (edit: Edit) => void
  onClose: () => void
}

export function ReferenceDialog({ reference, row, field, onEdit, onClose }: ReferenceProps): JSX.Element {
  const shown = exactText(cellOf(row, field)) ?? ''
  const [text, setText] = useState(shown)
  return (
    <FormDialog
      title={`Change ${titleOf(field)}`}
      action="Save"
      onSubmit={() => void (text !== shown && onEdit({ row, field, text: text || null }))}
      onClose={onClose}
    >
      <p>Type a name or a key to find a row of {reference.target.name}. Leave it empty for null.</p>
      <ReferenceInput reference={reference} label={titleOf(field)} value={text} onChange={setText} />
    </FormDialog>
  )
}
