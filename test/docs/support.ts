import { execFile } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import type { Test } from 'tap'
import { parse } from 'yaml'

export const root = new URL('../../', import.meta.url)

export const manualPages = readdirSync(new URL('docs', root))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`)

export const pages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...manualPages]

export const textOf = (page: string | URL) => readFileSync(new URL(page, root), 'utf8')

/** A page's fenced code blocks. `kind` is all that follows the opening fence, such as `json excerpt`. */
export const blocksOf = (page: string) =>
  [...textOf(page).matchAll(/^```(.*)\n([^]*?)^```/gm)].map(([, kind, code]) => ({ kind, code }))

/** The first configuration file that a page shows. */
export const settingsOf = (page: string) => parse(blocksOf(page).find(({ kind }) => kind === 'yaml')!.code)

/**
 * Runs a block of `curl` against a server, and compares the answer with the block that follows it. That must be the
 * whole answer, unless it is marked `json excerpt`.
 */
export async function answersAsShown(t: Test, url: string, request, shown) {
  const script = `curl() { command curl --silent --show-error --noproxy '*' "$@"; }
    ${request.code.replaceAll(/(http:\/\/)?localhost:3000/g, url)}`
  const { stdout } = await promisify(execFile)('sh', ['-ec', script])
  const name = request.code.split('\n')[0]
  // `trim` also drops the byte-order mark of a CSV file.
  const linesOf = (text: string) => text.trim().split(/\r?\n/)
  if (shown?.kind === 'json') t.strictSame(JSON.parse(stdout), JSON.parse(shown.code), name)
  else if (shown?.kind === 'json excerpt') t.hasStrict(JSON.parse(stdout), JSON.parse(shown.code), name)
  else if (['csv', 'text'].includes(shown?.kind)) t.strictSame(linesOf(stdout), linesOf(shown.code), name)
  else t.fail(`no answer is shown for ${name}`)
}
