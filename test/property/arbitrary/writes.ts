// Writes as `{action, resource, …}`. Many are refused: for a missing parent, a taken key, a null.
import fc from 'fast-check'
import { generatedKeys } from '../oracle/store.js'
import { cell, texts } from '../world/data.js'
import { tables } from '../world/schema.js'
import { among, merged, someOf, weighted } from './common.js'
import { conditionOn, filter } from './filters.js'

const writable = ['people', 'people', 'pets', 'pets', 'visits', 'clubs', 'memberships', 'shelves', 'notes']

/** Most often a stored one. The first write of a sequence generates ids from 100. */
const id = weighted(
  [6, fc.integer({ min: 1, max: 4 })],
  [3, fc.integer({ min: 5, max: 19 })],
  [1, fc.constant(100)],
)

function value(table, column) {
  if (tables[table].key.includes(column)) return column.endsWith('id') ? id : cell(table, column)
  if (column.endsWith('_id')) return fc.option(id)
  if (tables[table].columns[column] === 'person_name') {
    return fc.oneof(cell(table, column), fc.record({ surname: among(texts) }))
  }
  return fc.option(cell(table, column), { freq: 12 })
}

const fieldsOf = (table, columns) =>
  fc.record(Object.fromEntries(columns.map((column) => [column, value(table, column)])))
const ordinaryColumns = (table) =>
  Object.keys(tables[table].columns).filter((column) => !tables[table].key.includes(column))

function someFields(table, { except = [], minLength = 0 } = {}) {
  const columns = ordinaryColumns(table).filter((column) => !except.includes(column))
  return fc
    .subarray(columns, { minLength, maxLength: Math.min(3, columns.length) })
    .chain((chosen) => fieldsOf(table, chosen))
}

/** Children to add, or to change by their id. */
function children(row, ids) {
  const list = fc.uniqueArray(merged(someOf({ id: ids }), row), {
    maxLength: 3,
    selector: (child) => child.id ?? child,
  })
  return fc.oneof(list, fc.record({ replace: list }))
}

const pet = someFields('pets', { except: ['person_id'] })
const visits = children(someFields('visits', { except: ['pet_id'] }), fc.integer({ min: 1, max: 22 }))
const stored = fc.integer({ min: 1, max: 4 })

const nested = {
  people: fc.oneof(
    fc.record({
      pets: children(
        merged(pet, someOf({ visits: fc.array(fc.record({ paid: fc.boolean() }), { maxLength: 2 }) })),
        id,
      ),
    }),
    fc.record({ clubs: children(fc.constant({}), stored) }),
  ),
  pets: fc.oneof(
    fc.record({ visits }),
    fc.record({ person: fc.oneof(fc.record({ id: stored }), fieldsOf('people', ['nick'])) }),
  ),
}

function row(table) {
  const withRelations = nested[table] && merged(someFields(table, { except: ['person_id'] }), nested[table])
  return weighted([1, someFields(table, { minLength: 1 })], [1, withRelations])
}

const newKey = (table) =>
  generatedKeys.includes(table) ? fc.constant({}) : fieldsOf(table, tables[table].key)
const key = (table) => fc.tuple(...tables[table].key.map((column) => value(table, column)))
const guards = merged(
  fc.constant({ all: true }),
  weighted([4, fc.constant({})], [1, fc.record({ maxRows: fc.integer({ min: 1, max: 6 }) })]),
)

const otherIdentities = {
  people: [
    ['nick', 'age'],
    ['born_on', 'mood', 'balance'],
  ],
  pets: [['name'], ['person_id', 'name'], ['weight', 'legs']],
  visits: [['pet_id', 'at']],
  clubs: [['name']],
  memberships: [['person_id', 'club_id', 'since']],
  shelves: [['room', 'number', 'label']],
  notes: [['body', 'stars']],
}

function upsert(table) {
  const { key, columns } = tables[table]
  const ownCondition = conditionOn(among(Object.entries(columns).map(([field, type]) => ({ field, type }))))
  const identities = [...(key.length > 0 ? [key, key] : []), ...otherIdentities[table]]
  return among(identities).chain((on) => {
    const identity = weighted([10, fieldsOf(table, on)], [1, fc.constant({})])
    const others = ordinaryColumns(table)
    return merged(
      fc.record({ rows: fc.array(merged(someFields(table), identity), { minLength: 1, maxLength: 4 }) }),
      fc.constant(on === key ? {} : { on }),
      fc.oneof(
        someOf({ ifExists: among(['update', 'keep']) }),
        someOf({ update: fc.subarray(others, { minLength: 1 }) }),
      ),
      weighted(
        [3, fc.constant({})],
        [1, ownCondition.map((filter) => ({ missing: 'delete', filter, all: true }))],
      ),
    )
  })
}

const bodies = {
  insert: (table) =>
    fc.record({ rows: fc.array(merged(newKey(table), row(table)), { minLength: 1, maxLength: 3 }) }),
  upsert,
  update: (table) =>
    merged(fc.record({ filter: filter(table, 1), set: someFields(table, { minLength: 1 }) }), guards),
  delete: (table) => merged(fc.record({ filter: filter(table, 1) }), guards),
  patchRow: (table) => fc.record({ key: key(table), row: row(table) }),
  deleteRow: (table) => fc.record({ key: key(table) }),
}

const operation = (actions) =>
  fc
    .tuple(among(actions), among(writable))
    .filter(([action, resource]) => !action.endsWith('Row') || tables[resource].key.length > 0)
    .chain(([action, resource]) => bodies[action](resource).map((body) => ({ action, resource, ...body })))

const batch = fc
  .array(operation(['insert', 'upsert', 'update', 'delete']), { minLength: 1, maxLength: 3 })
  .map((operations) => ({ action: 'batch', operations }))

export const write = weighted(
  [5, operation(['insert', 'patchRow', 'patchRow', 'deleteRow'])],
  [5, operation(['upsert', 'upsert', 'update', 'delete'])],
  [1, merged(operation(['upsert', 'update', 'delete']), fc.constant({ dryRun: true }))],
  [1, batch],
)
