import { isSharded } from './twins.js'

/** A generated write as `[method, path, body]`. Its rows are given the organisations in turn. */
export function forOrgs(write, orgs) {
  const { action, resource, key, row, ...body } = withOrgs(write, orgs)
  const rowPath = `/rows/${resource}/${key?.map(encodeURIComponent).join('/')}`
  if (action === 'insert') return ['POST', `/rows/${resource}`, body.rows]
  if (action === 'patchRow') return ['PATCH', rowPath, row]
  if (action === 'deleteRow') return ['DELETE', rowPath]
  return ['POST', action === 'batch' ? '/write' : `/write/${resource}/${action}`, body]
}

function withOrgs(write, orgs) {
  const { operations, resource, key, row, rows, on, filter } = write
  if (operations) return { ...write, operations: operations.map((operation) => withOrgs(operation, orgs)) }
  if (!isSharded(resource)) return write
  const withPerson = (row, org) => (row.person ? { ...row, person: { ...row.person, org } } : row)
  const [org] = orgs
  return {
    ...write,
    ...(key && { key: [org, ...key] }),
    ...(row && { row: withPerson(row, org) }),
    ...(rows && {
      rows: rows.map((row, at) => ({
        ...withPerson(row, orgs[at % orgs.length]),
        org: orgs[at % orgs.length],
      })),
    }),
    ...(on && { on: ['org', ...on] }),
    ...(filter && orgs.length === 1 && { filter: [{ field: 'org', operator: 'eq', value: org }, filter] }),
  }
}
