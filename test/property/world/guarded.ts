// The same tables behind row policies, with every column called `secret` hidden.
import { holds } from '../oracle/filter.js'
import { dataFrom } from './data.js'
import { hasKey, keyOf, tables } from './schema.js'

const key = 'a-key-for-the-property-tests'
const tenant = 1

/** The field that must equal the caller's tenant. Visits have theirs through a relation. */
const policyFields = {
  people: 'tenant',
  pets: 'tenant',
  visits: 'pet.tenant',
  memberships: 'tenant',
  shelves: 'tenant',
  notes: 'tenant',
}
const policy = (table, value) => ({ field: policyFields[table], operator: 'eq', value })

export const caller = { authorization: `Bearer ${key}` }

export const guardedSettings = {
  auth: { apiKeys: [{ key, claims: { tenant } }] },
  resources: Object.fromEntries(
    Object.keys(policyFields).map((table) => [
      table,
      {
        policy: policy(table, { claim: 'tenant' }),
        hiddenFields: tables[table].columns.secret ? ['secret'] : [],
      },
    ]),
  ),
}

const isVisible = (data, table, row) =>
  !policyFields[table] || holds({ data }, table, row, policy(table, tenant))

/** What the caller may see. */
export const visiblePart = (data) =>
  Object.fromEntries(
    Object.entries(data).map(([table, rows]) => [
      table,
      rows.filter((row) => isVisible(data, table, row)).map((row) => ({ ...row, secret: undefined })),
    ]),
  )

/** The same visible part, with other secrets and among other hidden rows. */
export function twinOf(data, seed) {
  const twin = visiblePart(data)
  const others = dataFrom(-seed)
  for (const table of Object.keys(policyFields)) {
    const taken = new Set(twin[table].map((row) => String(keyOf(table, row))))
    const hidden = others[table]
      .filter((row, index) => index % 4 > 0 && !(hasKey(table) && taken.has(String(keyOf(table, row)))))
      .map((row) => ({ ...row, tenant: tenant + 1 }))
      .filter((row) => !isVisible(twin, table, row))
    const visible = twin[table].map((row, index) => ({ ...row, secret: others.notes.at(-index)?.secret }))
    twin[table] = [...hidden, ...visible]
  }
  return twin
}
