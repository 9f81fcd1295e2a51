// An application that starts a tracer and then uses pgwhere. A tracer must patch pg before anything loads it.
const [tracerName, databaseUrl, connection] = process.argv.slice(2)

const tracers = {
  /** The environment names the agent that receives the spans. */
  async datadog() {
    const { default: tracer } = await import('dd-trace')
    tracer.init({ flushInterval: 0, dbmPropagationMode: 'full' })
    return { within: (name, work) => tracer.trace(name, work), finish() {} }
  },

  /** The spans stay in memory, and are printed at the end. */
  async openTelemetry() {
    const { SpanStatusCode } = await import('@opentelemetry/api')
    const { PgInstrumentation } = await import('@opentelemetry/instrumentation-pg')
    const sdk = await import('@opentelemetry/sdk-trace-node')
    const exporter = new sdk.InMemorySpanExporter()
    const processor = new sdk.SimpleSpanProcessor(exporter)
    let started = 0
    processor.onStart = () => started++
    const provider = new sdk.NodeTracerProvider({ spanProcessors: [processor] })
    provider.register()
    new PgInstrumentation({ addSqlCommenterCommentToQueries: true, enhancedDatabaseReporting: true })
    return {
      within: (name, work) =>
        provider.getTracer('host').startActiveSpan(name, (span) => work().finally(() => span.end())),
      async finish() {
        await provider.forceFlush()
        const spans = exporter.getFinishedSpans().map((span) => ({
          id: span.spanContext().spanId,
          parent: span.parentSpanContext?.spanId,
          text: span.attributes['db.query.text'] ?? span.name,
          error: span.status.code === SpanStatusCode.ERROR ? span.status.message : undefined,
          tags: span.attributes,
        }))
        return { spans, unended: started - spans.length }
      },
    }
  },
}

const { within, finish } = await tracers[tracerName]()
const { default: createKnex } = await import('knex')
const { createPgwhere } = await import('../../../dist/index.js')

const pipeline = connection === 'pipeline'
const knex = createKnex({ client: 'pg', connection: { connectionString: databaseUrl, pipeline } })
const pgwhere = await createPgwhere(connection === 'databaseUrl' ? { databaseUrl } : { knex })
const filter = { field: 'name', operator: 'eq', value: 'hush' }
const read = (resource, options) =>
  pgwhere.query(resource, { filter }, options).then(
    ({ data }) => data,
    () => 'failed',
  )

const answers = [await within('good', () => read('items')), await within('bad', () => read('broken'))]
await knex.transaction(async (transaction) => {
  const reads = ['broken', 'items'].map((name) =>
    within(`${name} in turn`, () => read(name, { knex: transaction })),
  )
  await transaction.raw('select')
  await within('host', async () => transaction.raw("select 'mine'"))
  answers.push(...(await Promise.all(reads)))
})
await pgwhere.close()
await knex.destroy()
console.log(JSON.stringify({ answers, ...(await finish()) }))
