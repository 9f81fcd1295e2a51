import type { Settings } from '../config/settings.js'
import { migrateDemo } from '../database/embedded/demo.js'
import { startEmbeddedServer, type EmbeddedServer } from '../database/embedded/server.js'

/** Does some work on the database that the settings name, or else on the demo, which stops afterwards. */
export async function withDatabase(
  settings: Settings,
  work: (settings: Settings, demo: EmbeddedServer | undefined) => Promise<void>,
): Promise<void> {
  if (settings.databaseUrl !== undefined) return work(settings, undefined)
  const demo = await startEmbeddedServer(settings.dataDir)
  try {
    await migrateDemo(demo.url)
    await work({ ...settings, databaseUrl: demo.url }, demo)
  } finally {
    await demo.stop()
  }
}
