import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { PgwhereError, quoted } from '../model/errors.js'
import { prefixOf } from './context.js'
import { routeHint } from './route-hint.js'

const methods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
/** Every path under these is ours, even in a host application. */
const namespaces = ['/query', '/rows', '/schema', '/write']

/** `/query` as a pattern, for use in a host application. If the host has a route of that name, the host's wins. */
export const yieldingQueryPath = '/:batch(^query$)'

/** Remembers the routes of a scope, to tell a wrong method from a wrong path. */
export class RouteTable {
  readonly #methodsByPath = new Map<string, Set<string>>()
  readonly #prefixDepth: number

  constructor(app: FastifyInstance) {
    const prefix = prefixOf(app)
    this.#prefixDepth = prefix.split('/').length
    app.addHook('onRoute', ({ url, method, handler }) => {
      if (handler === this.refuse || method === 'OPTIONS') return
      const path = url.slice(prefix.length)
      if (path === yieldingQueryPath) return
      this.#methodsByPath.set(path, new Set([...(this.#methodsByPath.get(path) ?? []), ...[method].flat()]))
    })
  }

  /** Adds catch-all routes that answer 404 or 405 under our paths. A not-found handler would replace the host's own. */
  coverNamespaces(app: FastifyInstance): void {
    for (const url of ['/openapi.json', ...namespaces, ...namespaces.map((name) => `${name}/*`)]) {
      const left = methods.filter((method) => !app.hasRoute({ method, url: prefixOf(app) + url }))
      // A host may have its own use for a bare name such as /query.
      if (url.endsWith('*') || this.#methodsByPath.has(url))
        app.route({ method: left, url, handler: this.refuse })
    }
  }

  readonly refuse = (request: FastifyRequest, reply: FastifyReply): never => {
    const segments = request.url.replace(/\?.*/, '').split('/').slice(this.#prefixDepth)
    const path = quoted(`/${segments.join('/')}`)
    const allowed = [...this.#methodsByPath].flatMap(([route, taken]) =>
      fits(route, segments) ? [...taken] : [],
    )
    const hint = routeHint(request.method, segments, [...this.#methodsByPath.keys()])
    if (allowed.length === 0 || allowed.includes(request.method))
      throw new PgwhereError('not_found', `There is no route ${path}.`, {
        hint: hint ?? 'GET /schema lists the resources, and /query/{resource} reads one.',
      })
    const allow = methods.filter((method) => allowed.includes(method)).join(', ')
    reply.header('allow', allow)
    throw new PgwhereError('method_not_allowed', `${path} does not take ${request.method}.`, {
      hint: `It takes ${allow}.${hint ? ` ${hint}` : ''}`,
    })
  }
}

function fits(route: string, segments: readonly string[]): boolean {
  const parts = route.split('/').slice(1)
  const lengthFits = parts.at(-1) === '*' ? segments.length >= parts.length : segments.length === parts.length
  return (
    lengthFits && parts.every((part, at) => part === '*' || part.startsWith(':') || part === segments[at])
  )
}
