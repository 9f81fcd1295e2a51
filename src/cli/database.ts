import type { Settings } from '../config/settings.js'
import { migrateDemo } from '../database/embedded/demo.js'
import { startEmbeddedServer, type EmbeddedServer } from '../database/embedded/server.js'

/**
 * Runs `work` on the database that the settings name. If they name none, it starts the demo and stops it afterwards.
 */
export async function withDatabase(
  settings: Settings,
  work: (settings: Settings, demo: EmbeddedServer | undefined) => Promise<void>,
): Promise<void> {
  if (settings.databaseUrl !== undefined) return work(settings, undefined)
  // The PG* variables describe another server, and could send the demo's connections there.
  for (const name of Object.keys(process.env)) if (/^PG(?!WHERE)/.test(name)) delete process.env[name]
  const demo = await startEmbeddedServer(settings.dataDir)
  try {
    await migrateDemo(demo.url)
    await work({ ...settings, databaseUrl: demo.url }, demo)
  } finally {
    await demo.stop()
  }
}
