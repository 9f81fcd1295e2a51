import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import knex from 'knex'
import { SettingsError } from '../../model/errors.js'

const directory = fileURLToPath(new URL('../../../migrations', import.meta.url))

/** Knex keeps its records here, so that they are not served beside the demo's tables. */
const schemaName = 'pgwhere'

/** Creates the demo in an empty database, or brings an older one up to date. */
export async function migrateDemo(url: string): Promise<void> {
  const database = knex({ client: 'pg', connection: url, pool: { min: 0 } })
  try {
    await database.schema.createSchemaIfNotExists(schemaName)
    const records = { directory, schemaName, disableMigrationsListValidation: true }
    const [applied] = (await database.migrate.list(records)) as [{ name: string }[]]
    const known = readdirSync(directory)
    if (applied.some(({ name }) => !known.includes(name)))
      throw new SettingsError(
        'dataDir',
        'was last opened by a newer pgwhere.',
        'Upgrade pgwhere, or name an empty folder.',
      )
    await database.migrate.latest(records)
  } finally {
    await database.destroy()
  }
}
