// Guesses the route that a wrong path or method was meant for. It runs before authentication, so it may repeat the
// caller's own words, but must not look at the schema.
import { didYouMean, resembling } from '../model/names.js'

/** Words that ask for a route under a resource. */
const otherNames: readonly (readonly [words: string, route: string])[] = [
  ['sum avg min max group groupby total totals stats summary', '/query/{resource}/aggregate'],
  ['csv ndjson download', '/query/{resource}/export'],
  ['unique values facets', '/query/{resource}/distinct'],
  ['list all search find filter query', '/query/{resource}'],
  ['schema columns fields describe', '/schema/{resource}'],
  ['insert create new add', 'POST /rows/{resource}'],
]

/** @param routes The paths that are served, as Fastify spells them. */
export function routeHint(
  method: string,
  path: readonly string[],
  routes: readonly string[],
): string | undefined {
  const [first = '', ...others] = path.slice(0, 8).map((segment) => segment.slice(0, 100))
  const namespaces = [...new Set(routes.map((route) => route.split('/')[1] ?? ''))].filter(Boolean)
  if (['query', 'rows', 'write'].includes(first)) return underResource(method, first, others, routes)
  if (namespaces.includes(first)) return undefined
  const [near] = resembling(first, namespaces).misspelt
  if (near) return didYouMean([['', near, ...others].join('/')])
  if (/^(api|rest|v\d+)$/i.test(first) && others.length > 0)
    return namespaces.includes(others[0] ?? '')
      ? didYouMean([`/${others.join('/')}`])
      : routeHint(method, others, routes)
  if (!/^[\w%-]+$/.test(first)) return undefined
  const meant =
    others.length > 0
      ? underResource(method, '', [first, ...others], routes)
      : `Use /query/${first} to read rows, or POST /rows/${first} to insert them.`
  return `${meant} GET /schema lists the resources.`
}

function underResource(
  method: string,
  namespace: string,
  [resource, action, relation]: readonly string[],
  routes: readonly string[],
): string | undefined {
  if (!resource)
    return namespace === 'write'
      ? undefined
      : 'GET /schema lists the resources, and /query/{resource} reads one.'
  const writes = `Change one row with PATCH or DELETE /rows/${resource}/{key}, and many with POST /write/${resource}/update, delete or upsert.`
  if (!action) {
    if (method === 'GET' || method === 'HEAD') return `To read rows, use /query/${resource}.`
    return method === 'POST' ? `Insert with POST /rows/${resource}. ${writes}` : writes
  }
  if (namespace === 'rows')
    return method === 'PUT' || method === 'POST'
      ? `Use PATCH to change this row, or POST /rows/${resource} to insert one.`
      : undefined

  const byAction = new Map(
    routes.flatMap((route) => {
      const name = /^\/(?:query|write)\/:resource\/([\w-]+)$/.exec(route)?.[1]
      return name ? [[name, route.replace(':resource', () => resource)] as const] : []
    }),
  )
  const exact = byAction.get(action)
  if (exact)
    return exact.startsWith(`/${namespace}/`) && !relation
      ? undefined
      : `Use ${exact.startsWith('/write') ? 'POST ' : ''}${exact}.`
  const other = otherNames.find(([words]) => words.split(' ').includes(action.toLowerCase()))?.[1]
  if (other) return `Use ${other.replace('{resource}', () => resource)}.`
  const { misspelt, distant } = resembling(action, [...byAction.keys()])
  const near = didYouMean([...misspelt, ...distant])
  if (near) return near
  const row = `For one row, use /rows/${resource}/${action}${relation ? `?include=${relation}` : ''}`
  const actions = [...byAction]
    .filter(([, route]) => route.startsWith(`/${namespace}/`))
    .map(([name]) => name)
  return actions.length > 0 ? `${row} (the routes here are ${actions.join(', ')}).` : `${row}.`
}
