import type { JSX } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { FieldDescription, RelationDescription } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { useLoad, useServer } from '../hooks.js'
import { displayText, type Row } from '../state/cells.js'
import type { ResourceContext } from '../state/fields.js'
import { labelFields, labelIn, labelOf, loadLabels, referenceOf, referredRow } from '../state/labels.js'
import { matchOf, type Query } from '../state/query.js'
import { addressOf, keyFilter, viewOfRelated, viewOfRows } from '../state/relations.js'
import { type RowAddress, toFragment, type View } from '../state/view.js'
import { Icon, RemoveButton } from './icon.js'
import { Failure, Loading, Message } from './messages.js'

interface Props {
  query: Query
  view: View
  address: RowAddress
  edits: number
  onClose: () => void
  onDelete: (scope: ResourceContext, row: Row) => void
}

/** One row, which need not be of the resource in the grid, with the ways to its related rows. */
export function RowPanel({ query, view, address, edits, onClose, onDelete }: Props): JSX.Element {
  const { api, argsFor } = useServer()
  const resource = query.scope.catalog.get(address.resource)
  const scope = resource && { ...query.scope, resource }
  const locator = address.key
    ? { filter: keyFilter(address.key), args: scope && argsFor(scope) }
    : { ...matchOf(query), sort: query.request.sort, offset: address.position }
  const identity = JSON.stringify([address.resource, locator])
  const { value: found, error } = useLoad(
    async (signal) => {
      const { data } = await api.query(address.resource, { ...locator, limit: 1, count: 'none' }, { signal })
      const fields = resource?.fields.map(({ name }) => pathSegment(name)) ?? []
      if (scope) await loadLabels({ api, scope }, fields, data, signal)
      return data
    },
    [api, identity, edits],
  )
  const row = found?.[0]

  const panel = useRef<HTMLElement>(null)
  useLayoutEffect(() => {
    const opener = document.activeElement
    return () => void (opener instanceof HTMLElement && opener.isConnected && opener.focus())
  }, [])
  useLayoutEffect(() => panel.current?.focus(), [JSON.stringify(address)])

  function content(): JSX.Element {
    if (error) return <Failure error={error} />
    if (!found) return <Loading text="Reading the row" />
    if (!row || !scope) return <Message title="No such row" text="It was deleted, or you may not see it." />
    const { key, writes, fields, name } = scope.resource
    const ownKey = Object.entries(addressOf(scope.resource, row)?.key ?? {})
    return (
      <>
        <Relations key={identity} {...{ scope, view, row, locator }} />
        <dl>
          {fields
            .filter(({ computed }) => !computed)
            .map((field) => (
              <div key={field.name}>
                <dt title={field.comment ?? field.type}>{field.name}</dt>
                <Value {...{ scope, view, row, field }} />
              </div>
            ))}
        </dl>
        <div class="line">
          {name !== view.resource && key.length > 0 && (
            <a href={toFragment(viewOfRows(scope, ownKey))}>Show in {name}</a>
          )}
          {key.length > 0 && writes.includes('delete') && (
            <button class="danger push" onClick={() => onDelete(scope, row)}>
              Delete row
            </button>
          )}
        </div>
      </>
    )
  }

  const keyText = address.key ? Object.values(address.key).join(', ') : `row ${(address.position ?? 0) + 1}`
  const label = resource && row && labelOf(resource, row)
  return (
    <aside
      ref={panel}
      class="card row-panel"
      aria-label="Row"
      tabIndex={-1}
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <header>
        <div>
          <p class="note">
            {address.resource} {label && `· ${keyText}`}
          </p>
          <h2>{label || keyText}</h2>
        </div>
        <RemoveButton label="Close the row" onClick={onClose} />
      </header>
      <div class="content">{content()}</div>
    </aside>
  )
}

interface RowProps {
  scope: ResourceContext
  view: View
  row: Row
}

function Value({ scope, view, row, field }: RowProps & { field: FieldDescription }): JSX.Element {
  const value = row[field.name] ?? null
  const path = pathSegment(field.name)
  const reference = referenceOf(scope, path)
  const referred = reference && referredRow(reference, row)
  const text = displayText(value, field)
  if (referred) {
    const label = labelIn(row, path)
    return (
      <dd>
        <a href={toFragment({ ...view, row: referred })}>{label ?? text}</a>{' '}
        {label && <span class="note">{text}</span>}
      </dd>
    )
  }
  if (value === null || text === '') return <dd class="null">{text || 'empty'}</dd>
  if (field.fields && typeof value === 'object') {
    return (
      <dd>
        {field.fields.map((part) => (
          <p>
            {displayText((value as Row)[part.name] ?? null, part)} <span class="note">{part.name}</span>
          </p>
        ))}
      </dd>
    )
  }
  if (typeof value !== 'object' || field.kind === 'array') return <dd>{text}</dd>
  return <dd class="code">{JSON.stringify(value, null, 2)}</dd>
}

/** Well within the server's limit on the relations of one request. */
const countsPerRequest = 16

/** The relations that no foreign key of the row shows. Their counts come later than the row, as they may be slow. */
function Relations({ locator, ...props }: RowProps & { locator: object }): JSX.Element | null {
  const { api } = useServer()
  const { scope, row } = props
  const relations = scope.resource.relations.filter(({ foreignKey }) => !foreignKey)
  const [counts, setCounts] = useState<Row>({})
  const countOf = ({ longName, many }: RelationDescription): string =>
    many ? `count(${pathSegment(longName)})` : `if(${pathSegment(longName)} is null, 0, 1)`
  useLoad(
    async (signal) => {
      for (let at = 0; at < relations.length; at += countsPerRequest) {
        const select = relations.slice(at, at + countsPerRequest).map(countOf)
        const request = { ...locator, select, limit: 1, count: 'none' } as const
        const found = await api.query(scope.resource.name, request, { signal }).catch(() => undefined)
        signal.throwIfAborted()
        setCounts((others) => ({ ...others, ...found?.data[0] }))
      }
    },
    [row],
  )
  // `people` on a person does not say how they are related, but the rest of the long name does.
  const explanationOf = ({ name, longName, resource }: RelationDescription): string =>
    resource === scope.resource.name && longName.startsWith(`${name}_`)
      ? longName.slice(name.length + 1).replace('_', ' ')
      : ''
  if (relations.length === 0) return null
  return (
    <ul class="relations" aria-label="Related rows">
      {relations.map((relation) => {
        const related = viewOfRelated(scope, relation, row)
        const count = counts[countOf(relation)]
        const heading = (
          <>
            <span>
              {relation.name} <span class="note">{explanationOf(relation)}</span>
            </span>{' '}
            <b>{typeof count === 'number' && count.toLocaleString('en')}</b>
            <Icon name="next" />
          </>
        )
        return (
          <li key={relation.longName}>
            {related ? (
              <a href={toFragment(related)}>{heading}</a>
            ) : (
              <RelatedList {...props} {...{ relation, locator, heading }} />
            )}
          </li>
        )
      })}
    </ul>
  )
}

const mostListed = 20

/** Lists the first related rows in place, for a relation that no filter on its target can follow back. */
function RelatedList(
  props: RowProps & { relation: RelationDescription; locator: object; heading: JSX.Element },
): JSX.Element {
  const { scope, view, relation, locator, heading } = props
  const { api } = useServer()
  const [isOpen, setIsOpen] = useState(false)
  const target = scope.catalog.get(relation.resource)
  const { value: rows, error } = useLoad(
    async (signal) => {
      if (!isOpen || !target) return []
      const naming = [...target.key.map(pathSegment), ...labelFields(target)]
      const inclusion = {
        field: pathSegment(relation.longName),
        as: 'related rows',
        select: target.key.length > 0 ? naming : undefined,
        ...(relation.many && { limit: mostListed }),
      }
      const request = { ...locator, include: [inclusion], limit: 1, count: 'none' } as const
      const { data } = await api.query(scope.resource.name, request, { signal })
      return [data[0]?.[inclusion.as] ?? []].flat() as Row[]
    },
    [isOpen],
  )
  return (
    <details onToggle={(event) => setIsOpen(event.currentTarget.open)}>
      <summary>{heading}</summary>
      {error !== undefined && <Failure error={error} />}
      {target &&
        rows?.map((related) => {
          const row = addressOf(target, related)
          const label = (row && labelOf(target, related)) || displayText(Object.values(related))
          return <a href={row && toFragment({ ...view, row })}>{label}</a>
        })}
      {rows?.length === mostListed && <p class="note">The first {mostListed}.</p>}
    </details>
  )
}
