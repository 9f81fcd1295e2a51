import { join } from 'node:path'
import t, { type Test } from 'tap'
import { gatherSettings } from '../../src/cli/settings.js'
import { scalarText } from '../../src/model/values.js'
import { privateFolder } from '../support/command.js'

function read(t: Test, content: string | Uint8Array, environment = {}) {
  return gatherSettings({ config: join(privateFolder(t, { 'a.yaml': content }), 'a.yaml') }, environment)
}

function mistakeIn(t: Test, content: string | Uint8Array, environment = {}) {
  try {
    read(t, content, environment)
    return 'no mistake'
  } catch (error) {
    return (error as Error).message.replace(/^.*?a\.yaml/, 'a.yaml')
  }
}

t.test('a file means the same however it was saved', async (t) => {
  const yaml = '# Größe\nport: 8080\nresources:\n  città:\n    hiddenFields: [größe]\n'
  const json = {
    $schema: 'config.schema.json',
    port: 8080,
    resources: { città: { hiddenFields: ['größe'] } },
  }
  const expected = read(t, yaml)
  t.same([expected.port, expected.resources], [8080, json.resources])
  const forms = {
    'byte-order mark': `\ufeff${yaml}`,
    CRLF: yaml.replaceAll('\n', '\r\n'),
    CR: yaml.replaceAll('\n', '\r'),
    'UTF-16': Buffer.from(`\ufeff${yaml}`, 'utf16le'),
    'UTF-16 without a mark': Buffer.from(yaml, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${yaml}`, 'utf16le').swap16(),
    'document marker': `---\n${yaml}`,
    JSON: JSON.stringify(json),
    'JSON with tabs': JSON.stringify(json, null, '\t'),
    'JSON with a last comma': JSON.stringify(json).replace(/}$/, ',}'),
    'text for a number and a list': yaml.replace('8080', '"8080"').replace('[größe]', 'größe'),
  }
  for (const [name, content] of Object.entries(forms)) t.strictSame(read(t, content), expected, name)
})

t.test('variables', async (t) => {
  const settings = read(
    t,
    `port: \${P}
writes: \${W:-true}
cors: \${ORIGINS}
databaseUrl: postgres://app:\${SECRET}@db/app
resources: {people: {policy: {field: a, operator: eq, value: "$\${P} costs $5"}}}`,
    { P: '81', W: '', ORIGINS: 'https://a.example,https://b.example', SECRET: '$&${P}' },
  )
  t.has(settings, {
    port: 81,
    writes: true,
    cors: ['https://a.example', 'https://b.example'],
    databaseUrl: 'postgres://app:$&${P}@db/app',
    resources: { people: { policy: { value: '${P} costs $5' } } },
  })
  t.has(read(t, 'host: ${H}', { H: 'a\npublic: true' }), { public: false }, 'a value cannot add a key')
})

t.test('numbers keep their digits', async (t) => {
  const { resources } = read(
    t,
    'resources: {a: {policy: {field: b, operator: in, value: [9007199254740993, 007, 1.10, 12e5, 0x1F, 7, no, 2024-01-02]}}}',
  )
  t.strictSame(
    (resources.a!.policy as { value: unknown[] }).value.map(scalarText),
    '9007199254740993 007 1.10 12e5 0x1F 7 no 2024-01-02'.split(' '),
  )
})

t.test('anchors share settings between resources', async (t) => {
  const { resources } = read(
    t,
    'resources:\n  a: &shared {hiddenFields: [x]}\n  b: {<<: *shared, name: c}\n  d:',
  )
  t.same(resources, { a: { hiddenFields: ['x'] }, b: { hiddenFields: ['x'], name: 'c' }, d: {} })
})

t.test('dataDir is relative to the file', async (t) => {
  const folder = privateFolder(t, { 'a.yaml': 'dataDir: data' })
  t.equal(gatherSettings({ config: join(folder, 'a.yaml') }, {}).dataDir, join(folder, 'data'))
})

t.test('a mistake is named with its place and its mend', async (t) => {
  const cases: [string | Uint8Array, string][] = [
    ['port: 1\nlimit: {}', 'a.yaml:2: limit: is not a known key. Did you mean "limits"?'],
    [
      'resources:\n  people:\n    hidden_fields: [a]',
      'a.yaml:3: resources.people.hidden_fields: is not a known key. Did you mean "hiddenFields"?',
    ],
    ['limits:\n  pageSize: 1,000', 'a.yaml:2: limits.pageSize: must be a number.'],
    ['port: 70000', 'a.yaml:1: port: must be at most 65535.'],
    ['writes: yes', 'a.yaml:1: writes: must be true or false.'],
    ['auth:\n', 'a.yaml:1: auth: must be an object. It is empty: give it a value, or remove it.'],
    [
      'resources:\n  a:\n    policy:\n',
      'a.yaml:3: resources.a.policy: must be text or an object or a list. It is empty',
    ],
    ["resources:\n  a:\n    policy: ' '", 'a.yaml:3: resources.a.policy: must not be blank'],
    ['auth:\n  apiKeys:\n    - claims: {}', 'a.yaml:3: auth.apiKeys[0].key: is missing.'],
    [
      'auth: {apiKeys: [{key: 12345678901234567890}]}',
      'auth.apiKeys[0].key: must be text. Put it in quotes.',
    ],
    [
      'host: ${NOPE}',
      'a.yaml:1: host: needs the environment variable NOPE, which is empty or not set. Set it',
    ],
    ['host: ${toString}', 'needs the environment variable toString'],
    ['host: ${A B}', 'a.yaml:1: host: has a "${" that names no variable.'],
    ['resources:\n  ${A}: {}', 'a.yaml:2: resources["${A}"]: cannot be a key.'],
    ['resources: {__proto__: {hidden: true}}', 'resources.__proto__: cannot be a key.'],
    ['cors: [${A}]', 'a.yaml:1:9: Inside brackets, a variable needs quotes'],
    ['auth: {jwt: {secret: ${A}}}', 'Inside brackets, a variable needs quotes'],
    ['port: 1\nport: 2', 'a.yaml:2:1: A key is given twice.'],
    ['{"port": 1, "port": 2}', 'a.yaml:1:13: A key is given twice.'],
    ['port: 1\n---\nhost: a', 'a.yaml:2:1: A second document starts here.'],
    ['limits:\n\tdepth: 1', 'a.yaml:2:1: A tab indents this line.'],
    ['limits:\n\u00a0\u00a0depth: 1', 'a.yaml:2:1: A no-break or other special space'],
    ['port:\u00a01\nhost: a', 'a.yaml:1:1: A no-break or other special space'],
    ['```yaml\nport: 1\n```', 'a.yaml:1:1: The text has a Markdown fence.'],
    ['host: “localhost”', 'a.yaml:1:7: These quotes are curly'],
    ['cors: *', 'Put the value in quotes.'],
    ['host: *star', 'a.yaml:1:7: A value starts with "*"'],
    ['host: !env A', 'a.yaml:1:7: A value starts with "!"'],
    ['{\n  // the port\n  "port": 1\n}', 'a.yaml:2:3: A comment starts with "#"'],
    ['{"port": 1', 'a.yaml:1:11: A quote, bracket, comma'],
    ['resources: &a {b: *a}', 'repeats without end'],
    [
      Buffer.from('port: 1\nhost: città', 'latin1'),
      'a.yaml: is not UTF-8 or UTF-16 text at line 2, column 11. Save it',
    ],
    ['# nothing\n', 'a.yaml: holds no settings.'],
    ['- port: 1', 'a.yaml: holds no settings.'],
  ]
  for (const [content, message] of cases) t.match(mistakeIn(t, content), message, message)
  t.throws(() => gatherSettings({ config: 'missing.yaml' }, {}), /missing.yaml: does not exist/)
  t.throws(() => gatherSettings({ config: '.' }, {}), /is a folder/)
})

t.test('no message repeats a secret', async (t) => {
  for (const content of [
    'auth: {jwt: {secret: hunter2}}',
    'auth: {jwt: {secret: "hunter2}}',
    'databaseUrl: mysql://app:hunter2@db',
    'auth: {jwt: {secret:hunter2}}',
    'host: !hunter2',
    'host: *hunter2',
    'host: "${hunter2"',
    'port: ${SECRET}',
  ]) {
    const message = mistakeIn(t, content, { SECRET: 'hunter2' })
    t.match(message, /^a\.yaml:1/)
    t.notMatch(message, 'hunter2')
  }
})
