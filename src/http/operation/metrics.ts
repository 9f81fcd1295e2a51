import type { FastifyInstance } from 'fastify'
import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import type { Service } from '../../engine/service.js'

const latencyBuckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10]

/** Prometheus metrics in a registry of their own, so that several instances can share a process. */
export class Metrics {
  readonly #registry = new Registry()
  readonly #latency = new Histogram({
    ...this.#named('pgwhere_request_duration_seconds', 'Time from the start of a request to its last byte.'),
    labelNames: ['route', 'status'],
    buckets: latencyBuckets,
  })
  readonly #requests = new Counter({
    ...this.#named(
      'pgwhere_requests_total',
      'Requests that have ended. Status 499 means that the caller left.',
    ),
    labelNames: ['route', 'status'],
  })
  readonly #connections = new Gauge({
    ...this.#named('pgwhere_pool_connections', 'Open database connections.'),
    labelNames: ['server', 'use', 'state'],
  })
  readonly #waiting = new Gauge({
    ...this.#named('pgwhere_pool_waiting', 'Requests that wait for a connection.'),
    labelNames: ['server', 'use'],
  })
  readonly #waitingForLocks = new Gauge({
    ...this.#named('pgwhere_lock_waiting', 'Requests that wait for a lock without a connection.'),
    labelNames: ['server', 'use'],
  })
  readonly #replicas = new Gauge({
    ...this.#named('pgwhere_replica_healthy', 'Whether a replica gets reads.'),
    labelNames: ['server'],
  })
  readonly #fits = new Gauge(this.#named('pgwhere_schema_fits', 'Whether the schema fits the settings.'))
  readonly #shapes = new Gauge(this.#named('pgwhere_shape_cache_size', 'Request shapes whose SQL is kept.'))
  readonly #hits = new Counter(this.#named('pgwhere_shape_cache_hits_total', 'Since the last schema reload.'))
  readonly #misses = new Counter(
    this.#named('pgwhere_shape_cache_misses_total', 'Since the last schema reload.'),
  )
  readonly #memory = new Gauge(this.#named('process_resident_memory_bytes', 'Resident memory size in bytes.'))

  constructor(private readonly service: Service) {}

  countRequest(route: string, status: number, ms: number): void {
    this.#latency.observe({ route, status }, ms / 1000)
  }

  /** Adds /metrics to the scope that protects the data. */
  addRoute(api: FastifyInstance): void {
    api.get('/metrics', async (_request, reply) => {
      await this.#refresh()
      return reply.header('content-type', this.#registry.contentType).send(await this.#registry.metrics())
    })
  }

  /** All but the histogram is worked out for each scrape, and so costs a request nothing. */
  async #refresh(): Promise<void> {
    const { values } = await this.#latency.get()
    for (const counter of [this.#requests, this.#hits, this.#misses]) counter.reset()
    for (const { metricName, labels, value } of values)
      if (metricName?.endsWith('_count')) this.#requests.inc(labels, value)
    const { pools, replicas, shapes } = this.service.status()
    for (const { server, use, busy, idle, waiting, waitingForLocks } of pools) {
      this.#connections.set({ server, use, state: 'busy' }, busy)
      this.#connections.set({ server, use, state: 'idle' }, idle)
      this.#waiting.set({ server, use }, waiting)
      this.#waitingForLocks.set({ server, use }, waitingForLocks)
    }
    for (const { server, healthy } of replicas) this.#replicas.set({ server }, Number(healthy))
    this.#fits.set(Number(shapes !== undefined))
    this.#shapes.set(shapes?.size ?? 0)
    this.#hits.inc(shapes?.hits ?? 0)
    this.#misses.inc(shapes?.misses ?? 0)
    this.#memory.set(process.memoryUsage.rss())
  }

  #named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name, help, registers: [this.#registry] }
  }
}
