import type { Probe } from './database.js'
import { command } from './pipeline.js'

const instance = command('select pg_catalog.pg_postmaster_start_time(), pg_catalog.pg_is_in_recovery()')
const origin = command(`select system_identifier,
  (select pg_catalog.max(subid) from pg_catalog.pg_stat_subscription where pid is not null)
  from pg_catalog.pg_control_system()`)

/**
 * Whether a server that is not in recovery is a former standby that was promoted, and so no longer follows the primary.
 * False for the primary itself, and for a logical replica. Undefined if no primary answers.
 */
export async function isPromoted(server: Probe, primary: Probe): Promise<boolean | undefined> {
  const [[ownStart] = []] = await server.read(instance)
  const [[primaryStart, primaryIsStandby] = []] = await primary.read(instance).catch(() => [])
  if (primaryIsStandby !== 'f') return undefined
  if (ownStart === primaryStart) return false
  const [[ownSystem, ownSubscription] = []] = await server.read(origin)
  const [[primarySystem, primarySubscription] = []] = await primary.read(origin)
  // A logical replica may have begun as a standby.
  const subscribes = ownSubscription !== null && ownSubscription !== primarySubscription
  return ownSystem === primarySystem && !subscribes
}
