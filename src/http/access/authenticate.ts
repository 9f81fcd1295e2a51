import type { FastifyContextConfig, FastifyInstance, FastifyRequest } from 'fastify'
import { SettingsError } from '../../model/errors.js'
import type { Claims } from '../../model/values.js'
import { needsAuthentication, type RouteContext } from '../context.js'
import { bearerVerifier, unauthenticated } from './bearer.js'
import { callerWith, decorateWithCaller, setCaller } from './caller.js'

/** What a route's `config` may say about its callers. */
export type RouteAccess = FastifyContextConfig & { readonly takesBasic?: boolean }

/** Adds the hook that identifies the caller of every route in this Fastify scope, or answers 401. */
export function authenticate(app: FastifyInstance, context: RouteContext): void {
  const { settings, hostClaims } = context
  const { auth, databaseRole, limits } = settings
  decorateWithCaller(app)

  if (!needsAuthentication(context)) {
    if (typeof databaseRole === 'object')
      throw new SettingsError(
        'databaseRole',
        'reads a claim, and no caller has any.',
        'Set auth, or name one role.',
      )
    const anyone = callerWith(undefined, databaseRole)
    app.addHook('onRequest', (request, _reply, done) => {
      setCaller(request, anyone)
      done()
    })
    return
  }

  const verify = auth && bearerVerifier(auth, limits, app.log)
  function claimsOfToken(request: FastifyRequest): Claims | Promise<Claims> {
    if (!verify) throw unauthenticated('Sign in first.')
    const { takesBasic = false } = request.routeOptions.config as RouteAccess
    return verify(request.headers.authorization, takesBasic)
  }

  if (hostClaims) {
    // `preHandler` is used because the host's own hooks may authenticate in any earlier phase.
    app.addHook('preHandler', async (request) => {
      const claims = (await hostClaims(request)) || (await claimsOfToken(request))
      setCaller(request, callerWith(claims, databaseRole))
    })
    return
  }

  app.addHook('onRequest', (request, _reply, done) => {
    const admit = (claims: Claims): void => setCaller(request, callerWith(claims, databaseRole))
    const claims = claimsOfToken(request)
    if (claims instanceof Promise) return void claims.then(admit).then(() => done(), done)
    admit(claims)
    done()
  })
}
