import { PgwhereError } from '../model/errors.js'
import type { Row, Session, Statement } from '../model/statement.js'
import { resumeStream, startStream } from './cursor.js'
import type { Database, RunOptions, WriteResult } from './database.js'
import { sqlState, Unreachable } from './errors.js'
import { command } from './pipeline.js'
import type { Replicas } from './replicas.js'

const currentPosition = command('select pg_catalog.pg_current_wal_insert_lsn()')
/** No replica reaches this, so a read after it goes to the primary. */
const endOfLog = 'FFFFFFFF/FFFFFFFF'

/** Writes go to the primary. Reads go to a replica, and to the primary when none is fit or the chosen one fails. */
export class ReplicatedDatabase implements Database {
  constructor(
    private readonly primary: Database,
    private readonly replicas: Replicas,
  ) {}

  read(statement: Statement, options: RunOptions = {}): Promise<Row[]> {
    return this.#anywhere((database) => database.read(statement, options), options)
  }

  snapshot<T>(work: (session: Session) => Promise<T>, options: RunOptions = {}): Promise<T> {
    return this.#anywhere((database) => database.snapshot(work, options), options)
  }

  async write<T>(
    work: (session: Session) => Promise<T>,
    options?: RunOptions & { rollBack?: boolean },
  ): Promise<WriteResult<T>> {
    const { result } = await this.primary.write(work, options)
    // The write has committed, and must be acknowledged whatever happens now.
    const rows = await this.primary.read(currentPosition).catch(() => [])
    return { result, position: rows[0]?.[0] ?? endOfLog }
  }

  /** Rows already sent cannot be taken back, so an export can fall back to the primary only before its first batch. */
  async *stream(statement: Statement, options: RunOptions = {}): AsyncGenerator<Row[], void> {
    yield* resumeStream(
      await this.#anywhere((database) => startStream(database.stream(statement, options)), options),
    )
  }

  async close(): Promise<void> {
    this.replicas.stop()
    await Promise.all([this.primary.close(), ...this.replicas.all.map(({ database }) => database.close())])
  }

  async #anywhere<T>(run: (database: Database) => Promise<T>, { primary, after }: RunOptions): Promise<T> {
    const replica = primary ? undefined : this.replicas.choose(after)
    if (replica) {
      try {
        return await run(replica.database)
      } catch (error) {
        if (error instanceof Unreachable) this.replicas.markDown(replica, error)
        if (!primaryMayDoBetter(error)) throw error
      }
    }
    return run(this.primary)
  }
}

/** Besides being down or busy, a standby may lack a new column or grant, and cannot read unlogged tables. */
function primaryMayDoBetter(error: unknown): boolean {
  if (error instanceof PgwhereError) return error.status === 503 || primaryMayDoBetter(error.cause)
  return /^(0A|25|3F|42|55000)/.test(sqlState(error) ?? '')
}
