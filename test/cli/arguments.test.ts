import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { help, parseArguments } from '../../src/cli/arguments.js'
import { gatherSettings } from '../../src/cli/settings.js'
import { pgwhere, privateFolder, root, start } from '../support/command.js'

const settingsOf = (line: string, environment = {}) =>
  gatherSettings(parseArguments(line.split(' ').filter(Boolean)).flags, environment)

t.test('each flag gives its setting', async (t) => {
  t.has(settingsOf(''), { host: '127.0.0.1', port: 3000, schemas: ['public'], writes: false, public: false })
  t.has(
    settingsOf(
      '--database-url postgres://a/b?c=d --port=81 --host ::1 --schema a,b --schema c --writes --public --cors https://a.example --cors https://b.example',
    ),
    {
      databaseUrl: 'postgres://a/b?c=d',
      port: 81,
      host: '::1',
      schemas: ['a', 'b', 'c'],
      writes: true,
      public: true,
      cors: ['https://a.example', 'https://b.example'],
    },
  )
})

t.test('flags beat the environment, which beats the file', async (t) => {
  const folder = privateFolder(t, {
    'a.yaml': 'port: 1\nhost: file\ndatabaseUrl: postgres://file\nwrites: true',
  })
  const config = `--config ${join(folder, 'a.yaml')}`
  t.has(settingsOf(`${config} --port 3`, { PORT: '2', HOST: 'variable', DATABASE_URL: '' }), {
    port: 3,
    host: 'variable',
    databaseUrl: 'postgres://file',
    writes: true,
  })
  const { dataDir, databaseUrl } = settingsOf(`${config} --data-dir kept`, {
    DATABASE_URL: 'postgres://variable',
  })
  t.strictSame([dataDir, databaseUrl], ['kept', undefined], 'also between the demo and a named database')
})

t.test('a mistake is named as it was typed', async (t) => {
  const cases = {
    '--prot 80': '--prot: is not an option. Did you mean "--port"?',
    '--databaseUrl=postgres://a:hunter2@b': '--databaseUrl: is not an option. Did you mean "--database-url"?',
    '--port': '--port: needs a value.',
    '--database-url --writes': '--database-url: needs a value.',
    '--database-url=': '--database-url: needs a value.',
    '--writes=false': '--writes: takes no value.',
    '--config a --config b': '--config: is given twice.',
    '--port http': '--port: must be a number.',
    '--port -1': '--port: must be at least 0.',
    '--database-url a:hunter2@b': '--database-url: must be a URL such as',
    '--cors https://a.example/path': '--cors: must be "*" or an origin',
    '--database-url postgres://a --data-dir b': '--data-dir: keeps the demo',
    'postgres://a:hunter2@b': 'A URL needs its flag.',
    'check a.yaml': 'A file needs its flag.',
    chek: '"chek" is not expected here. The commands are check and types',
    'check password=hunter2': 'An argument is not expected here.',
  }
  for (const [line, message] of Object.entries(cases)) {
    const error = t.throws(() => settingsOf(line), { message }, line)
    t.notMatch((error as Error).message, 'hunter2')
  }
  t.throws(() => settingsOf('', { PORT: 'tcp://a:1' }), { message: 'PORT: must be a number.' })
})

t.test('--help, --version and a mistake in the command line', async (t) => {
  const run = (flag: string) => start(t, [...pgwhere, flag]).ended
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  t.strictSame(await run('--version'), { code: 0, stdout: `${version}\n`, stderr: '' })
  t.strictSame(await run('-h'), { code: 0, stdout: `${help}\n`, stderr: '' })
  t.match(await run('--nope'), { code: 2, stdout: /^$/, stderr: /^pgwhere: --nope: is not an option\..*\n$/ })
})

t.test('the manual lists every flag', async (t) => {
  const manual = readFileSync(join(root, 'docs/command.md'), 'utf8')
  for (const [flag] of help.matchAll(/--[a-z-]+/g)) t.match(manual, `| \`${flag}`, flag)
})
