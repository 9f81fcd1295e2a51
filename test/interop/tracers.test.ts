import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { decode } from '@msgpack/msgpack'
import t, { type Test } from 'tap'
import { createDatabase } from '../support/postgres.js'

const { url } = await createDatabase(
  t,
  `create table items (id int primary key, name text);
  insert into items values (1, 'hush'), (2, 'other');
  create view broken as select name, id / 0 as id from items;`,
)
const host = fileURLToPath(new URL('support/traced-host.js', import.meta.url))

interface Span {
  id: string
  parent?: string
  text: string
  error?: string
}

interface DatadogSpan {
  span_id: bigint
  parent_id: bigint
  resource: string
  error: number
  meta: Record<string, string>
}

/** Nothing is inherited from this environment, so no setting of the machine can send spans elsewhere. */
async function runHost(tracer: string, connection: string, env = {}) {
  const { stdout } = await promisify(execFile)(process.execPath, [host, tracer, url, connection], { env })
  return JSON.parse(stdout)
}

function checkSpans(t: Test, { answers, spans }: { answers: unknown; spans: Span[] }) {
  const rows = [{ id: 1, name: 'hush' }]
  t.same(answers, [rows, 'failed', 'failed', rows])
  const under = (name: string, text: RegExp) => {
    const { id } = spans.find((span) => span.text === name)!
    return spans
      .filter((span) => span.parent === id && text.test(span.text))
      .map(({ error }) => error ?? 'ok')
  }
  for (const name of ['good', 'items in turn']) t.same(under(name, /select .*"items"/s), ['ok'], name)
  // The second statement reads the view alone, to learn whether the request or the view is at fault.
  for (const name of ['bad', 'broken in turn'])
    t.same(under(name, /select .*"broken"/s), ['division by zero', 'division by zero'], name)
  t.same(under('host', /mine/), ['ok'], "the host's statement keeps its parent while it waits")
  t.notMatch(JSON.stringify(spans), /hush/, 'no span holds a value')
}

/** Stands in for Datadog's agent, and gives the environment in which dd-trace talks to nothing else. */
async function startAgent(t: Test) {
  const spans: Span[] = []
  const agent = createServer(async (request, response) => {
    const body = await buffer(request)
    const traces =
      request.url === '/v0.4/traces' ? (decode(body, { useBigInt64: true }) as DatadogSpan[][]) : []
    for (const { span_id, parent_id, resource, error, meta } of traces.flat()) {
      const span = { id: String(span_id), parent: String(parent_id), text: resource, tags: meta }
      spans.push({ ...span, error: Number(error) ? meta['error.message'] : undefined })
    }
    response.end('{}')
  })
  await once(agent.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => agent.close())
  const { port } = agent.address() as AddressInfo
  const env = {
    DD_TRACE_AGENT_URL: `http://127.0.0.1:${port}`,
    DD_DOGSTATSD_HOST: '127.0.0.1',
    DD_DOGSTATSD_PORT: String(port),
    DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
    DD_REMOTE_CONFIGURATION_ENABLED: 'false',
    DD_CRASHTRACKING_ENABLED: 'false',
    DD_RUNTIME_METRICS_ENABLED: 'false',
    DD_PROFILING_ENABLED: 'false',
    DD_FEATURE_FLAGS_ENABLED: 'false',
    DD_TRACE_GIT_METADATA_ENABLED: 'false',
    DD_TRACE_STARTUP_LOGS: 'false',
  }
  return { spans, env }
}

for (const connection of ['databaseUrl', 'knex', 'pipeline']) {
  t.test(`OpenTelemetry, connected by ${connection}`, async (t) => {
    const outcome = await runHost('openTelemetry', connection)
    t.equal(outcome.unended, 0)
    checkSpans(t, outcome)
  })

  t.test(`dd-trace, connected by ${connection}`, async (t) => {
    const { spans, env } = await startAgent(t)
    // It sends a trace only when all of its spans have ended.
    checkSpans(t, { ...(await runHost('datadog', connection, env)), spans })
  })
}
