import type { FastifyInstance } from 'fastify'
import type { Knex } from 'knex'
import { parseSettings, type SettingsInput } from '../config/settings.js'
import { openService } from '../engine/service.js'
import type { HostClaims } from './context.js'
import { addRoutes } from './routes.js'

export type PgwherePluginOptions = SettingsInput & {
  /** Runs on the application's own pool, which pgwhere never closes. */
  knex?: Knex
  /** Takes a caller's claims from the application's own authentication. Undefined gives 401. */
  claims?: HostClaims
}

/** Options that Fastify reads itself and still passes on. */
const registerOptions = ['prefix', 'logLevel', 'logSerializers']

/** Serves the API inside a Fastify application. Its parsers, hooks and error handler stay in its own scope. */
export async function pgwherePlugin(app: FastifyInstance, options: PgwherePluginOptions): Promise<void> {
  const { knex, claims, ...others } = options
  const settings = parseSettings(
    Object.fromEntries(Object.entries(others).filter(([key]) => !registerOptions.includes(key))),
  )
  const service = await openService(settings, { knex, log: app.log })
  app.addHook('onClose', () => service.close())
  await addRoutes(app, { service, settings, hostClaims: claims, ownsRoot: app.prefix.length > 1 })
}
