import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Ajv } from 'ajv'
import t from 'tap'
import { parse } from 'yaml'
import { configSchema, configSchemaFile } from '../../scripts/config-schema.js'
import { gatherSettings } from '../../src/cli/settings.js'
import { openService } from '../../src/engine/service.js'
import { privateFolder } from '../support/command.js'
import { createDemoDatabase } from '../support/postgres.js'

const published = readFileSync(configSchemaFile, 'utf8')
const fits = new Ajv().compile(JSON.parse(published))
const manual = readFileSync(new URL('../../docs/configuration.md', import.meta.url), 'utf8')

t.test('the JSON Schema is current', async (t) => {
  t.ok(published === configSchema(), 'else run: npm run config-schema')
})

t.test('the JSON Schema tells right from wrong', async (t) => {
  for (const right of [{}, { $schema: 'a', port: '${PORT}' }, { resources: { a: null } }]) t.ok(fits(right))
  for (const wrong of [{ prot: 1 }, { port: 'a' }, { resources: { a: { policy: { field: 'b' } } } }])
    t.notOk(fits(wrong))
})

t.test('the manual lists every setting with its default', async (t) => {
  const rows = manual.split('\n').filter((line) => line.startsWith('| `'))
  const visit = (node: unknown) => {
    if (typeof node !== 'object' || node === null) return
    const { properties = {} } = node as { properties?: Record<string, { default?: unknown }> }
    for (const [key, { default: fallback = {} }] of Object.entries(properties)) {
      const found = rows.filter((row) =>
        new RegExp(`[\`.]${key.replace('$', '\\$')}[\`.[]`).test(row.split('|')[1]!),
      )
      t.ok(found.length > 0, key)
      if (typeof fallback !== 'object')
        t.ok(
          found.some((row) => row.includes(`| \`${fallback}\` `)),
          `${key} is ${fallback} by default`,
        )
    }
    Object.values(node).forEach(visit)
  }
  const { $schema, ...properties } = JSON.parse(published).properties
  t.ok($schema)
  visit({ properties })
})

t.test("the manual's examples fit the JSON Schema and the demo", async (t) => {
  const { url, query } = await createDemoDatabase(t)
  const [, view] = /```sql\n([^]*?)```/.exec(manual)!
  await query(view!)
  const environment = { DATABASE_URL: url, JWT_SECRET: 's'.repeat(32), REPORT_KEY: 'k'.repeat(16) }
  const examples = [...manual.matchAll(/```yaml\n([^]*?)```/g)].map(([, text]) => text!)
  t.ok(examples.length > 2)
  for (const example of examples) {
    t.ok(fits(parse(example)), 'fits', { errors: fits.errors })
    const config = join(privateFolder(t, { 'a.yaml': example }), 'a.yaml')
    const service = await openService(gatherSettings({ config }, environment))
    t.ok(service.engine.model.resources.length > 0)
    await service.close()
  }
})
