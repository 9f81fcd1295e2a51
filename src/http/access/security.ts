import type { FastifyInstance, FastifyReply } from 'fastify'
import { isLoopback } from '../../config/access.js'
import { positionHeader } from '../../language/headers.js'
import { PgwhereError, quoted, SettingsError } from '../../model/errors.js'
import { prefixOf, type RouteContext } from '../context.js'
import { requestIdHeader } from '../operation/observe.js'

/** Headers for every response. An HTML page replaces the content security policy with `pagePolicy`. */
export function addSecurityHeaders(reply: FastifyReply): FastifyReply {
  return reply
    .header('x-content-type-options', 'nosniff')
    .header('content-security-policy', "default-src 'none'; frame-ancestors 'none'")
    .header('cache-control', 'private, no-cache')
}

/** The content security policy of a page that loads only this server's files. */
export function pagePolicy(inlineStyles: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' '${inlineStyles}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ')
}

/** Adds the hooks that pages and data routes share: security headers, the `Host` check and CORS. */
export async function addSecurityHooks(app: FastifyInstance, { settings }: RouteContext): Promise<void> {
  const isAllowed = settings.allowedHosts && hostMatcher(settings.allowedHosts)
  app.addHook('onRequest', ({ headers }, reply, done) => {
    addSecurityHeaders(reply)
    // Fastify would refuse a malformed type such as "json", and a read takes any.
    const type = headers['content-type']
    if (type !== undefined && !/^[\w.+-]+\/[\w.+-]+\s*(?:;|$)/.test(type)) delete headers['content-type']
    const host = headers.host ?? (headers[':authority'] as string | undefined)
    if (!isAllowed || host === undefined || isAllowed(host)) return done()
    done(
      new PgwhereError('forbidden', `The host ${quoted(host)} is not served.`, {
        hint: "Call localhost, or add the name to allowedHosts in the server's settings.",
      }),
    )
  })
  if (settings.cors.length > 0) await allowOrigins(app, settings.cors)
}

/**
 * Guards against DNS rebinding: a web page can point its own name at 127.0.0.1, but its requests still carry that name.
 */
function hostMatcher(allowedHosts: readonly string[]): (host: string) => boolean {
  const withoutPort = (host: string): string => host.replace(/:\d*$/, '').toLowerCase()
  const names = new Set(allowedHosts.map(withoutPort))
  let lastAllowed: string | undefined
  return (host) => {
    if (host !== lastAllowed && !isLoopback(withoutPort(host)) && !names.has(withoutPort(host))) return false
    lastAllowed = host
    return true
  }
}

async function allowOrigins(app: FastifyInstance, origin: string[]): Promise<void> {
  if (app.hasRequestDecorator('corsPreflightEnabled'))
    throw new SettingsError('cors', 'the application has @fastify/cors already.', 'Name the origins there.')
  // @fastify/cors adds `OPTIONS *`, which would capture the host's other paths, so that route is moved under ours. Our
  // other paths have OPTIONS routes of their own, where its hook answers.
  app.addHook('onRoute', (route) => {
    if (route.routePath === '*') route.url = `${prefixOf(app)}/query/:resource`
  })
  await app.register(import('@fastify/cors'), {
    origin,
    methods: ['GET', 'HEAD', 'POST', 'PATCH', 'DELETE'],
    exposedHeaders: [
      'etag',
      'content-disposition',
      'location',
      'retry-after',
      'odata-version',
      'preference-applied',
      positionHeader,
      requestIdHeader,
    ],
    strictPreflight: false,
    maxAge: 600,
  })
}

export async function limitRate(
  app: FastifyInstance,
  { settings: { rateLimit } }: RouteContext,
): Promise<void> {
  if (!rateLimit) return
  await app.register(import('@fastify/rate-limit'), { global: false })
  // As a hook of the scope it runs before authentication, so guesses at a key count too.
  const hook = app.rateLimit({
    max: rateLimit.max,
    timeWindow: rateLimit.windowMs,
    errorResponseBuilder: (_request, { after }) =>
      new PgwhereError('rate_limited', `The limit of ${rateLimit.max} requests is used up.`, {
        hint: `Try again in ${after}.`,
      }),
  })
  app.addHook('onRequest', hook)
}
