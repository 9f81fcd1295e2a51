// Pipelines the key lookups of different callers, which would each cost more in system calls than in PostgreSQL.
import { LRUCache } from 'lru-cache'
import type { Row, Statement } from '../model/statement.js'
import type { Connection } from './connection.js'
import type { RunOptions } from './database.js'

/** Runs work on a connection from the pool. */
type Runner = (
  kind: string,
  options: RunOptions,
  work: (connection: Connection) => Promise<Row[][]>,
) => Promise<Row[][]>

interface Trip {
  readonly statements: Statement[]
  readonly answer: Promise<Row[][] | undefined>
}

const maxStatements = 32
/** The longest that a caller can lose by sharing a trip. */
const patienceMs = 20
/** How long a statement runs alone after one of its trips was given up. */
const pauseMs = 1000

/**
 * Sends the runs of one prepared statement that are asked for within a turn of the event loop in one round trip.
 * They read the same table, so no lock stops one that would not stop the others.
 *
 * A trip is only an attempt. If it fails, or is not back in time because of a huge row, a cold disk or a full pool, it
 * is cancelled and each caller reads alone. So no caller gets another's error, and a caller who leaves cancels nothing.
 */
export class SharedTrips {
  readonly #boarding = new Map<string, Trip>()
  readonly #paused = new LRUCache<string, true>({ max: 1000, ttl: pauseMs })

  constructor(private readonly run: Runner) {}

  /** Gives undefined if the caller has to read alone. */
  async read(name: string, statement: Statement): Promise<Row[] | undefined> {
    if (this.#paused.has(name)) return undefined
    let trip = this.#boarding.get(name)
    if (!trip || trip.statements.length === maxStatements) this.#boarding.set(name, (trip = this.#open(name)))
    const place = trip.statements.push(statement) - 1
    return (await trip.answer)?.[place]
  }

  #open(name: string): Trip {
    const statements: Statement[] = []
    const answer = new Promise<Row[][] | undefined>((resolve) =>
      setImmediate(() => {
        this.#boarding.delete(name)
        if (statements.length === 1) resolve(undefined)
        else this.#send(name, statements, resolve)
      }),
    )
    return { statements, answer }
  }

  #send(name: string, statements: readonly Statement[], resolve: (answer?: Row[][]) => void): void {
    const signal = { aborted: false }
    let ended = false
    const end = (answer?: Row[][]): void => {
      if (ended) return
      ended = true
      clearTimeout(timer)
      signal.aborted = !answer
      if (!answer) this.#paused.set(name, true)
      resolve(answer)
    }
    // After a busy turn, timers run before the sockets are read, where the answer may be waiting.
    const timer = setTimeout(() => setImmediate(end), patienceMs)
    this.run(name, { signal }, async (connection) => (ended ? [] : connection.readEach(statements))).then(
      end,
      () => end(),
    )
  }
}
