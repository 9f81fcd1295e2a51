import { buildModel, declaredTypeNames } from '../catalog/build.js'
import { readCatalog } from '../catalog/introspect.js'
import type { ModelSettings } from '../config/model.js'
import { withWorkers } from '../database/citus.js'
import type { Database } from '../database/database.js'
import { sqlState } from '../database/errors.js'
import { SettingsError } from '../model/errors.js'
import type { Model } from '../model/model.js'
import type { Statement } from '../model/statement.js'
import { planRules } from '../plan/check-rules.js'
import { exportSql } from '../sql/row.js'
import type { Engine } from './engine.js'
import { PlanCache } from './plan-cache.js'
import { SchemaHistory } from './schema-history.js'
import { Shape, ShapeCache } from './shape-cache.js'

/** Reads the catalog and applies the settings. Throws a `SettingsError` where they do not fit the database. */
export async function createEngine(
  database: Database,
  settings: ModelSettings,
  history = new SchemaHistory(),
): Promise<Engine> {
  const session = { run: (statement: Statement) => database.read(statement, { primary: true }) }
  const typeNames = declaredTypeNames(settings)
  for (const name of typeNames) {
    await check(
      database,
      'resources',
      { text: 'select $1::regtype', values: [name] },
      `"${name}" is no type for a computed field`,
    )
  }
  const { catalog, modelSettings } = history.adapt(
    await readCatalog(session, settings.schemas, typeNames, settings.functions !== false),
    settings,
  )
  const model = buildModel(catalog, modelSettings, history.guardedTables)
  await checkRules(database, model)
  history.remember(model, modelSettings)
  const shapes = new ShapeCache()
  return { model, database, shapes, plans: new PlanCache(shapes) }
}

/** The engine on another way to its database, such as a host's transaction. */
export function withDatabase(engine: Engine, database: Database): Engine {
  return { ...engine, database: engine.model.hasWorkers ? withWorkers(database) : database }
}

async function checkRules(database: Database, model: Model): Promise<void> {
  for (const { key, planning, plan } of planRules(model)) {
    const { text, values } = new Shape().statement('', () => exportSql(plan, model), planning.values)
    await check(database, key, { text: `explain ${text}`, values }, 'PostgreSQL refuses it')
  }
}

async function check(database: Database, key: string, statement: Statement, mistake: string): Promise<void> {
  try {
    await database.read(statement, { primary: true })
  } catch (error) {
    if (sqlState(error) === undefined || !(error instanceof Error)) throw error
    throw new SettingsError(key, `${mistake}: ${error.message}.`)
  }
}
