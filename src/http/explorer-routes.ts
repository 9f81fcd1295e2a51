import { createHash, randomBytes } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import type { FastifyInstance } from 'fastify'
import { pagePolicy } from './access/security.js'

// The same folder whether this module runs from src/ or from dist/.
const bundle = new URL('../../dist/explorer/', import.meta.url)

const fileTypes = {
  'app.js': 'text/javascript',
  'style.css': 'text/css',
  'icon.svg': 'image/svg+xml',
  'licenses.txt': 'text/plain',
}

/** The explorer's page and files. They hold no data, so they need no token. */
export function explorerRoutes(app: FastifyInstance): void {
  for (const [name, type] of Object.entries(fileTypes)) {
    let file: { content: Buffer; etag: string } | undefined
    app.get(`/explorer/${name}`, async ({ headers }, reply) => {
      file ??= await loadFile(name)
      reply.header('etag', file.etag)
      if (headers['if-none-match']?.includes(file.etag)) return reply.code(304).send()
      return reply.type(`${type}; charset=utf-8`).send(file.content)
    })
  }

  app.get('/', (request, reply) => {
    // Every address in the page is relative, so that it works under a prefix and behind a proxy.
    const lastSegment = /[^/]*$/.exec(request.originalUrl.split('?')[0] ?? '')?.[0]
    if (lastSegment) return reply.redirect(`./${lastSegment}/`)
    // AG Grid writes its own style elements.
    const nonce = randomBytes(16).toString('base64')
    return reply
      .type('text/html; charset=utf-8')
      .header('cache-control', 'no-store')
      .header('content-security-policy', pagePolicy(`nonce-${nonce}`))
      .send(page(nonce))
  })
}

async function loadFile(name: string): Promise<{ content: Buffer; etag: string }> {
  const content = await readFile(new URL(name, bundle))
  return { content, etag: `"${createHash('sha256').update(content).digest('base64url')}"` }
}

function page(nonce: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>pgwhere</title>
<link rel="icon" href="explorer/icon.svg">
<link rel="stylesheet" href="explorer/style.css" nonce="${nonce}">
<script type="module" src="explorer/app.js"></script>
<div id="app"></div>
<noscript>The explorer needs JavaScript. The API is described at <a href="openapi.json">openapi.json</a>.</noscript>
</html>
`
}
