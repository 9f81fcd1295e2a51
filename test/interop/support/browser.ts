import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { delimiter, join } from 'node:path'
import { build } from 'esbuild'
import { type BrowserContextOptions, chromium } from 'playwright-core'
import type { Test } from 'tap'

const interopFolder = join(import.meta.dirname, '..')

function findChromium() {
  const folders = process.env.PATH?.split(delimiter) ?? []
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  const found = process.env.CHROMIUM ?? onPath
  if (!found) throw new Error('Install Chromium, or set CHROMIUM to the path of a Chrome-like browser.')
  return found
}

/** Starts Chromium until the test ends. An uncaught error in one of its pages fails the test. */
export async function startBrowser(t: Test) {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
  })
  t.teardown(() => browser.close())
  return {
    async open(url: string, options: BrowserContextOptions = {}) {
      const page = await browser.newPage({ locale: 'en-GB', timezoneId: 'UTC', ...options })
      page.on('pageerror', (error) => t.fail(`uncaught in the page: ${error.message}`))
      await page.goto(url)
      return page
    },
  }
}

/** Bundles a module's source for the browser. It may hold JSX, and import style sheets and `pgwhere-client`. */
async function bundle(source: string) {
  const { outputFiles } = await build({
    stdin: { contents: source, loader: 'tsx', resolveDir: interopFolder },
    alias: { 'pgwhere-client': join(interopFolder, '../../src/client/index.ts') },
    define: { 'process.env.NODE_ENV': '"production"' },
    jsx: 'automatic',
    bundle: true,
    format: 'esm',
    outfile: 'page.js',
    write: false,
  })
  const textOf = (extension: string) => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? ''
  return { script: textOf('.js'), style: textOf('.css') }
}

/** Serves pages on loopback until the test ends. Its origin is known before any page, for the `cors` setting. */
export async function startPageServer(t: Test) {
  const files = new Map<string, { type: string; text: string }>()
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? '', 'http://localhost')
    // For a library that loads its own modules.
    if (pathname.startsWith('/node_modules/')) {
      return void readFile(join(interopFolder, pathname)).then(
        (bytes) => response.writeHead(200, { 'content-type': 'text/javascript; charset=utf-8' }).end(bytes),
        () => response.writeHead(404).end(),
      )
    }
    const file = files.get(request.url?.split('?')[0] ?? '')
    response.writeHead(file ? 200 : 404, { 'content-type': `${file?.type ?? 'text/plain'}; charset=utf-8` })
    response.end(file?.text)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => void server.close().closeAllConnections())
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return {
    origin,
    /** Adds a page that runs the module `source` after `body`, and returns its URL. */
    async add(source: string, body = '') {
      const { script, style } = await bundle(source)
      const path = `/page-${files.size}`
      const html = `<!doctype html><style>${style}</style>${body}<script type="module" src="${path}.js"></script>`
      files.set(path, { type: 'text/html', text: html })
      files.set(`${path}.js`, { type: 'text/javascript', text: script })
      return origin + path
    },
  }
}
