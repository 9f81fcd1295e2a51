// Starts the demo's API from this checkout, with writes on, and then the page.
import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { createServer } from 'vite'

const command = join(import.meta.dirname, '../../dist/cli/main.js')
// An empty DATABASE_URL keeps it to the demo, so that the example never edits a database of yours.
const api = spawn(process.execPath, [command, '--writes', '--host', '127.0.0.1', '--port', '0'], {
  env: { ...process.env, DATABASE_URL: '' },
  stdio: ['ignore', 'pipe', 'inherit'],
})
api.on('exit', (code) => process.exit(code ?? 1))
process.on('exit', () => api.kill())

process.env.PGWHERE_URL = await new Promise((resolve) =>
  createInterface({ input: api.stdout }).on('line', (line) => {
    const [url] = /http:\S+/.exec(line) ?? []
    if (url) resolve(url)
  }),
)
const page = await createServer({ root: import.meta.dirname })
await page.listen()
page.printUrls()
