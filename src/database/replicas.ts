import { PgwhereError } from '../model/errors.js'
import type { Database, Probe } from './database.js'
import { type Log, reasonOf } from './log.js'
import { command } from './pipeline.js'
import { isPromoted } from './promotion.js'

interface Replica {
  readonly name: string
  readonly database: Database
  readonly probe: Probe
}

interface State {
  /** Set when the replica gets no reads. */
  readonly unhealthyBecause?: string
  /** How far it has replayed the primary's log. A server that is no standby has no position. */
  readonly position?: bigint | undefined
}

const checkEveryMs = 1000

// A server that has left recovery keeps its last position until it restarts.
const replayPosition = 'case when pg_catalog.pg_is_in_recovery() then pg_catalog.pg_last_wal_replay_lsn() end'
const flushPosition = 'pg_catalog.pg_current_wal_flush_lsn()'

/** Checks the replicas each second, and shares reads among the healthy ones by round robin. */
export class Replicas {
  readonly #states = new Map<Replica, State>()
  /** The primary's WAL positions over the last `lagMs`, oldest first. A healthy replica has replayed the oldest. */
  #primaryPositions: { readonly at: number; readonly position: bigint }[] = []
  /** Those that were standbys of the primary, and have stopped following it. */
  readonly #promoted = new Set<Replica>()
  readonly #checking = new Set<Probe>()
  #timer: NodeJS.Timeout | undefined
  #turn = 0

  constructor(
    readonly all: readonly Replica[],
    private readonly primary: Probe,
    private readonly lagMs: number,
    private readonly log: Log | undefined,
  ) {}

  /** Resolves after a first look at every server. */
  async start(): Promise<void> {
    this.#timer = setInterval(() => void this.#checkAll(), checkEveryMs).unref()
    await this.#checkAll()
  }

  stop(): void {
    clearInterval(this.#timer)
    this.#timer = undefined
  }

  isHealthy(replica: Replica): boolean {
    const state = this.#states.get(replica)
    return state !== undefined && state.unhealthyBecause === undefined
  }

  /** A healthy replica that is known to have replayed a position, if there is one. */
  choose(after: string | undefined): Replica | undefined {
    const needed = after === undefined ? undefined : parsePosition(after)
    const fit = this.all.filter(
      (replica) =>
        this.isHealthy(replica) &&
        (needed === undefined || needed <= (this.#states.get(replica)?.position ?? -1n)),
    )
    return fit[this.#turn++ % fit.length]
  }

  /** Takes a replica out until its next good check. */
  markDown(replica: Replica, error: unknown): void {
    this.#record(replica, { unhealthyBecause: reasonOf(error) })
  }

  async #checkAll(): Promise<void> {
    const checks = this.all.map((replica) => this.#unlessChecking(replica.probe, () => this.#check(replica)))
    await Promise.all([...checks, this.#unlessChecking(this.primary, () => this.#samplePrimary())])
  }

  /**
   * Skips a server whose last check has not ended, so that an unresponsive one neither piles up checks nor delays the
   * others.
   */
  async #unlessChecking(probe: Probe, check: () => Promise<void>): Promise<void> {
    if (this.#checking.has(probe)) return
    this.#checking.add(probe)
    await check()
    this.#checking.delete(probe)
  }

  async #samplePrimary(): Promise<void> {
    // While the primary is down its last positions are kept, so replicas that have reached them go on serving.
    const position = await positionOf(this.primary, flushPosition).catch(() => undefined)
    if (position === undefined) return
    const at = performance.now()
    this.#primaryPositions = [
      ...this.#primaryPositions.filter((old) => at - old.at < this.lagMs),
      { at, position },
    ]
  }

  async #check(replica: Replica): Promise<void> {
    try {
      if (this.#primaryPositions.length === 0 && !this.#states.has(replica)) await this.#samplePrimary()
      const due = this.#primaryPositions[0]?.position ?? 0n
      const position = await positionOf(replica.probe, replayPosition)
      // While the primary is down the last result is kept, since a replica promoted meanwhile is its successor.
      const promoted =
        position === undefined &&
        ((await isPromoted(replica.probe, this.primary)) ?? this.#promoted.has(replica))
      if (promoted) {
        this.#promoted.add(replica)
        return this.#record(replica, {
          unhealthyBecause: 'It was promoted, and does not follow the primary.',
        })
      }
      this.#promoted.delete(replica)
      const behind = position !== undefined && position < due
      this.#record(replica, behind ? { unhealthyBecause: 'It is too far behind the primary.' } : { position })
    } catch (error) {
      this.markDown(replica, error)
    }
  }

  #record(replica: Replica, state: State): void {
    const changed =
      !this.#states.has(replica) || this.isHealthy(replica) !== (state.unhealthyBecause === undefined)
    this.#states.set(replica, state)
    if (!changed || !this.#timer) return
    if (state.unhealthyBecause === undefined) this.log?.info({ server: replica.name }, 'replica in use')
    else this.log?.warn({ server: replica.name, reason: state.unhealthyBecause }, 'replica out of use')
  }
}

async function positionOf(server: Probe, expression: string): Promise<bigint | undefined> {
  const text = (await server.read(command(`select ${expression}`)))[0]?.[0]
  return typeof text === 'string' ? parsePosition(text) : undefined
}

function parsePosition(text: string): bigint {
  const [, high, low] = /^\s*([\da-f]{1,8})\/([\da-f]{1,8})\s*$/i.exec(text) ?? []
  if (high !== undefined) return (BigInt(`0x${high}`) << 32n) + BigInt(`0x${low}`)
  throw new PgwhereError('invalid_request', 'The position to read after is not one that a write gave.', {
    hint: 'Send it back unchanged. It looks like 0/16B3748.',
  })
}
