import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { AccessSettings } from '../../config/access.js'
import type { RequestContext } from '../../engine/engine.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Claims } from '../../model/values.js'

type Caller = Pick<RequestContext, 'claims' | 'identity'>

const callerKey = Symbol('pgwhere.caller')
type WithCaller = FastifyRequest & { [callerKey]: Caller | undefined }

export function decorateWithCaller(app: FastifyInstance): void {
  app.decorateRequest(callerKey, undefined)
}

export function setCaller(request: FastifyRequest, caller: Caller): void {
  ;(request as WithCaller)[callerKey] = caller
}

/** Fails closed for a route that was registered outside `authenticate`. */
export function callerOf(request: FastifyRequest): Caller {
  const caller = (request as WithCaller)[callerKey]
  if (!caller) throw new Error(`The route ${request.routeOptions.url} is outside authentication`)
  return caller
}

export function callerWith(claims: Claims | undefined, setting: AccessSettings['databaseRole']): Caller {
  if (setting === undefined) return { claims, identity: undefined }
  if (typeof setting === 'string') return { claims, identity: { role: setting, claims: claims ?? {} } }
  const named = claims?.[setting.claim]
  const role = named == null ? setting.default : setting.allowed.find((allowed) => allowed === named)
  if (role === undefined)
    throw new PgwhereError('forbidden', `The claim ${quoted(setting.claim)} must name an allowed role.`)
  return { claims, identity: { role, claims: claims ?? {} } }
}
