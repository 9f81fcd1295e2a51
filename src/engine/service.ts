import type { Knex } from 'knex'
import { catalogFingerprint } from '../catalog/fingerprint.js'
import type { RequestRoles } from '../catalog/inheritance.js'
import { requireSupportedVersion } from '../catalog/version.js'
import type { ModelSettings } from '../config/model.js'
import type { OperationSettings } from '../config/operation.js'
import { type Cluster, type ClusterStatus, openCluster } from '../database/cluster.js'
import { Unreachable } from '../database/errors.js'
import { type Log, reasonOf } from '../database/log.js'
import { PgwhereError, SettingsError } from '../model/errors.js'
import { createEngine, withDatabase } from './create.js'
import type { Engine } from './engine.js'
import { isSchemaDrift } from './failures.js'
import { SchemaHistory } from './schema-history.js'

type ServiceSettings = ModelSettings & OperationSettings & RequestRoles

interface Status extends ClusterStatus {
  /** Undefined while the schema does not fit the settings. */
  readonly shapes: Engine['shapes'] | undefined
}

/** An engine that follows the database's schema. */
export interface Service {
  /** Throws `unavailable` while the schema does not fit the settings. */
  readonly engine: Engine
  /** Runs the work again, on a new engine, if it failed because the schema had changed. */
  read<T>(work: (engine: Engine) => Promise<T>): Promise<T>
  /** Reads the catalog now. Never rejects: a failure is logged. */
  reload(): Promise<void>
  /** Asks the database. */
  isReady(): Promise<boolean>
  status(): Status
  close(): Promise<void>
}

/** A migration may change a table again while a read is being retried. */
const maxAttempts = 3
const misfit = 'schema no longer fits the settings: all data is closed'
const unreadable = 'cannot read the schema'

export async function openService(
  settings: ServiceSettings,
  { knex, log }: { knex?: Knex | undefined; log?: Log | undefined } = {},
): Promise<Service> {
  const cluster = await openCluster(settings, knex, log)
  const service = new ReloadingService(settings, cluster, log)
  try {
    await service.start()
    return service
  } catch (error) {
    await cluster.close()
    if (!(error instanceof Unreachable)) throw error
    throw new SettingsError(
      '',
      `Cannot connect to PostgreSQL at ${cluster.primaryName}: ${reasonOf(error).replace(/\.$/, '')}.`,
      'Check the database URL and that the server is running.',
    )
  }
}

class ReloadingService implements Service {
  readonly #history = new SchemaHistory()
  #engine: Engine | undefined
  /** Undefined makes the next check load the catalog, whatever it finds. */
  #fingerprint: string | undefined
  #lastCheck: Promise<void> = Promise.resolve()
  #nextCheck: Promise<void> | undefined
  #forced = false
  /** The failure that was last logged, and lasts. */
  #trouble: string | undefined
  #closed = false
  #poll: NodeJS.Timeout | undefined

  constructor(
    private readonly settings: ServiceSettings,
    private readonly cluster: Cluster,
    private readonly log: Log | undefined,
  ) {}

  get engine(): Engine {
    if (this.#engine) return this.#engine
    throw new PgwhereError('unavailable', "The database's schema no longer fits the server's settings.", {
      hint: "The server's log names the setting.",
    })
  }

  async start(): Promise<void> {
    await requireSupportedVersion({ run: (statement) => this.cluster.catalogDatabase.read(statement) })
    await this.#load(await this.#readFingerprint())
    const { schemaPollMs } = this.settings
    if (schemaPollMs > 0) this.#poll = setInterval(() => void this.#check(), schemaPollMs).unref()
  }

  async read<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const { engine } = this
      try {
        return await work(engine)
      } catch (error) {
        if (attempt === maxAttempts || !isSchemaDrift(error)) throw error
        if (engine === this.#engine) await this.#check()
        if (engine === this.#engine) throw error
      }
    }
  }

  reload(): Promise<void> {
    this.#forced = true
    return this.#check()
  }

  async isReady(): Promise<boolean> {
    return this.#engine !== undefined && this.cluster.canRead()
  }

  status(): Status {
    return { ...this.cluster.status(), shapes: this.#engine?.shapes }
  }

  async close(): Promise<void> {
    this.#closed = true
    clearInterval(this.#poll)
    await this.cluster.close()
    await this.#lastCheck
  }

  /** A check that is under way may have looked too early, so callers share the one after it. */
  #check(): Promise<void> {
    if (this.#nextCheck) return this.#nextCheck
    this.#nextCheck = this.#lastCheck = this.#lastCheck.then(() => {
      this.#nextCheck = undefined
      return this.#reloadIfChanged()
    })
    return this.#nextCheck
  }

  async #reloadIfChanged(): Promise<void> {
    if (this.#closed) return
    if (this.#forced) this.#fingerprint = undefined
    this.#forced = false
    try {
      const fingerprint = await this.#readFingerprint()
      if (fingerprint !== this.#fingerprint) {
        await this.#load(fingerprint)
        this.log?.info({ resources: this.engine.model.resources.length }, 'schema reloaded')
      }
      if (this.#trouble === unreadable) this.log?.info({}, 'primary answers again')
      this.#trouble = undefined
    } catch (error) {
      const isMisfit = error instanceof SettingsError
      const trouble = isMisfit ? error.message : unreadable
      if (trouble !== this.#trouble && !this.#closed)
        this.log?.error({ reason: reasonOf(error) }, isMisfit ? misfit : unreadable)
      this.#trouble = trouble
    }
  }

  #readFingerprint(): Promise<string> {
    const { catalogDatabase: catalogDatabase } = this.cluster
    return catalogFingerprint(
      { run: (statement) => catalogDatabase.read(statement) },
      this.settings.schemas,
      this.settings.functions !== false,
    )
  }

  /** The fingerprint is taken first, so a change during the load shows at the next check. */
  async #load(fingerprint: string): Promise<void> {
    try {
      const engine = await createEngine(this.cluster.catalogDatabase, this.settings, this.#history)
      const { outdated } = this.#history
      if (outdated.length > 0) this.log?.warn({ settings: outdated }, 'settings name dropped columns')
      this.cluster.forgetStatements()
      this.#engine = withDatabase(engine, this.cluster.database)
      this.#fingerprint = fingerprint
    } catch (error) {
      // The old model might now show what a policy or a hidden field was meant to keep back.
      if (error instanceof SettingsError) this.#engine = this.#fingerprint = undefined
      throw error
    }
  }
}
