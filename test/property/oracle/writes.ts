// What each write does to a store, and the body of its answer.
import { isDeepStrictEqual } from 'node:util'
import { tables } from '../world/schema.js'
import { related } from './paths.js'
import { matchingRows, scopeOf } from './rows.js'
import { generatedKeys, hasTwins } from './store.js'

const only = (object, test) => Object.fromEntries(Object.entries(object).filter(([name]) => test(name)))
const within = (store, table, request) => matchingRows(scopeOf(store.data, request), table, request)

/** The stored row with the id that is sent, or a new one. An id alone only links, so its row must exist. */
function linked(store, table, fields, link = {}) {
  const stored = store.find(table, [fields.id])
  store.refuseIf(!stored && String(Object.keys(fields)) === 'id', 'conflict')
  return save(store, table, stored, { ...fields, ...link })
}

function saveChildren(store, table, parent, name, sent) {
  const { table: target, through, to } = tables[table].relations[name]
  const before = related(store.data, table, parent, name)
  const kept = (sent.replace ?? sent).map((fields) => {
    if (through) return linked(store, target, fields)
    const child = store.find(target, [fields.id])
    store.refuseIf((child?.[to[0]] ?? parent.id) !== parent.id, 'conflict')
    return linked(store, target, fields, { [to[0]]: parent.id })
  })
  const dropped = sent.replace ? before.filter((row) => !kept.includes(row)) : []
  if (!through) return store.remove(target, dropped)

  const [junction, far] = through
  const link = (row) => ({ [tables[table].relations[junction].to[0]]: parent.id, [`${far}_id`]: row.id })
  const stored = (row) =>
    store.find(
      junction,
      tables[junction].key.map((column) => link(row)[column]),
    )
  store.remove(junction, dropped.map(stored))
  for (const row of kept) if (!stored(row)) store.insert(junction, link(row))
}

/** Changes the row, or inserts one if there is none, with what is sent under its relations. */
function save(store, table, stored, sent) {
  const { columns, relations } = tables[table]
  const fields = only(sent, (name) => name in columns)
  const nested = Object.entries(only(sent, (name) => name in relations))
  for (const [name, value] of nested.filter(([name]) => !relations[name].many)) {
    fields[relations[name].from[0]] = linked(store, relations[name].table, value).id
  }
  const row = stored ? store.change(table, stored, fields) : store.insert(table, fields)
  for (const [name, value] of nested.filter(([name]) => relations[name].many))
    saveChildren(store, table, row, name, value)
  return row
}

function upsert(store, table, request) {
  const { rows, on = tables[table].key, ifExists, update, missing } = request
  const valuesOf = (row) => on.map((column) => row[column])
  const isNew = (row) => generatedKeys.includes(table) && String(on) === 'id' && !('id' in row)
  const identities = rows.filter((row) => !isNew(row)).map(valuesOf)
  const isUnusable = (values) => values.includes(undefined) || values.every((value) => value === null)
  store.refuseIf(identities.some(isUnusable) || hasTwins(identities), 'invalid_request')

  const matches = rows.map((row) =>
    store.data[table].filter((stored) => isDeepStrictEqual(valuesOf(stored), valuesOf(row))),
  )
  store.refuseIf(
    matches.some((found) => found.length > 1),
    'conflict',
  )
  const dropped =
    missing === 'delete' ? within(store, table, request).filter((row) => !matches.flat().includes(row)) : []

  const results = rows.map((sent, index) => {
    const [stored] = matches[index]
    if (!stored) return { row: store.insert(table, sent), outcome: 'inserted' }
    const before = structuredClone(stored)
    if (ifExists !== 'keep')
      store.change(
        table,
        stored,
        only(sent, (name) => update?.includes(name) ?? true),
      )
    return { row: stored, outcome: isDeepStrictEqual(before, stored) ? 'unchanged' : 'updated' }
  })
  store.remove(table, dropped)
  const outcomes = results.map(({ outcome }) => outcome)
  const counts = ['inserted', 'updated', 'unchanged'].map((name) => [
    name,
    outcomes.filter((outcome) => outcome === name).length,
  ])
  return {
    data: results.map(({ row }) => row),
    outcomes,
    ...Object.fromEntries(counts),
    deleted: dropped.length,
  }
}

function byFilter(store, table, request) {
  const rows = within(store, table, request)
  store.refuseIf(rows.length > request.maxRows, 'limit_exceeded')
  return rows
}

function byKey(store, table, { key }) {
  const row = store.find(table, key)
  store.refuseIf(!row, 'not_found')
  return row
}

const actions = {
  insert(store, table, { rows }) {
    const children = rows.flatMap(({ pets, visits }) => (pets ?? visits)?.replace ?? pets ?? visits ?? [])
    store.refuseIf(hasTwins(children.flatMap(({ id }) => id ?? [])), 'invalid_request')
    return { data: rows.map((row) => save(store, table, undefined, row)) }
  },
  upsert,
  update: (store, table, request) => ({
    updated: byFilter(store, table, request).map((row) => store.change(table, row, request.set)).length,
  }),
  delete(store, table, request) {
    const rows = byFilter(store, table, request)
    store.remove(table, rows)
    return { deleted: rows.length }
  },
  patchRow(store, table, request) {
    const row = byKey(store, table, request)
    return row && { data: save(store, table, row, request.row) }
  },
  deleteRow: (store, table, request) => store.remove(table, [byKey(store, table, request)].filter(Boolean)),
  batch: (store, _, { operations }) => ({
    results: operations.map((operation) => applyWrite(store, operation)),
  }),
}

export function applyWrite(store, { action, resource, ...request }) {
  const answer = structuredClone(actions[action](store, resource, request))
  store.checkConstraints()
  return answer
}
