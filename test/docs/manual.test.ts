import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import t from 'tap'
import { operatorAliases, operators } from '../../src/language/operators.js'
import { functionNames } from '../../src/language/functions.js'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'

const run = promisify(execFile)
const root = new URL('../../', import.meta.url)
const pages = [
  'README.md',
  ...readdirSync(new URL('docs', root))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const textOf = (page) => readFileSync(new URL(page, root), 'utf8')
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(.*)\n([^]*?)^```/gm)].map(([, kind, code]) => ({ kind, code }))

const database = await createDemoDatabase(t)
const api = await startApi(t, database.url)

t.test('every curl line answers as the manual shows', async (t) => {
  for (const page of pages) {
    const blocks = blocksOf(page)
    for (const [index, { kind, code }] of blocks.entries()) {
      if (kind !== 'sh' || !code.startsWith('curl')) continue
      const script = `curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }\n${code.replaceAll(/(http:\/\/)?localhost:3000/g, api.url)}`
      const { stdout } = await run('sh', ['-ec', script])
      const name = `${page}: ${code.split('\n')[0]}`
      if (blocks[index + 1]?.kind === 'json')
        t.hasStrict(JSON.parse(stdout), JSON.parse(blocks[index + 1].code), name)
      else t.notMatch(stdout, /^$|"data":\[\]/, name)
    }
  }
})

t.test("the library's examples print what their comments say", async (t) => {
  for (const { code } of blocksOf('docs/library.md')) {
    const program = code.replace("'pgwhere'", `'${new URL('src/index.ts', root)}'`)
    const { stdout } = await run(
      process.execPath,
      ['--import=tsx', '--input-type=module', '--eval', program],
      {
        cwd: root,
        env: { ...process.env, DATABASE_URL: database.url, FORCE_COLOR: '0' },
      },
    )
    t.strictSame(
      stdout.trim().split('\n'),
      [...code.matchAll(/console\.log.* \/\/ (.*)/g)].map(([, printed]) => printed),
    )
  }
})

t.test('every link leads to a file and a heading', async (t) => {
  const anchorsOf = (url) =>
    [...textOf(url).matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')}`,
    )
  for (const page of pages) {
    for (const [, link] of textOf(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)) {
      const target = new URL(link, new URL(page, root))
      t.ok(
        existsSync(target) && (!target.hash || anchorsOf(target).includes(target.hash)),
        `${page}: ${link}`,
      )
    }
  }
  t.strictSame(
    pages.slice(1).filter((page) => !textOf('README.md').includes(`(${page})`)),
    [],
    'the README lists every page',
  )
})

t.test('every operator and function is in the manual', async (t) => {
  const text = textOf('docs/filters.md')
  const names = [...operators, ...Object.keys(operatorAliases), ...functionNames]
  t.strictSame(
    names.filter((name) => !text.includes(`\`${name}\``) && !text.includes(`\`${name}(`)),
    [],
  )
})
