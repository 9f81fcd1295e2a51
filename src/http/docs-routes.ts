import { readFile } from 'node:fs/promises'
import type { FastifyInstance } from 'fastify'
import { pagePolicy } from './access/security.js'

const assetTypes = { 'swagger-ui.css': 'text/css', 'swagger-ui-bundle.js': 'text/javascript' }

/** The build copies them here. It is the same folder whether this module runs from src or from dist. */
const assets = new URL('../../dist/swagger-ui/', import.meta.url)

/** @param folder Relative, so that the page works under any prefix and behind any proxy. */
function page(folder: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>pgwhere API reference</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${folder}/swagger-ui.css">
<style>
  body { margin: 0; font: 14px system-ui, sans-serif }
  #access { padding: 12px 20px; background: #1f2937; color: #fff }
  #access input { width: min(28rem, 50vw); margin: 0 8px; padding: 4px }
</style>
<form id="access" hidden>
  <label>Token or API key<input name="token" type="password" autocomplete="off"></label>
  <button>Use</button>
  <output name="problem" role="alert"></output>
</form>
<main id="reference"></main>
<script src="${folder}/swagger-ui-bundle.js"></script>
<script src="${folder}/start.js"></script>
</html>`
}

/** The document itself may need a token, so the page asks for one before Swagger UI could. */
const startScript = `
const root = new URL('..', document.currentScript.src).href
const form = document.getElementById('access')

async function show(token) {
  const response = await fetch(root + 'openapi.json', { headers: token ? { authorization: 'Bearer ' + token } : {} })
  const spec = await response.json()
  if (!response.ok) throw new Error(spec.detail)
  form.hidden = spec.security.length === 0
  form.elements.problem.value = ''
  spec.servers = [{ url: root.slice(0, -1) }]
  const ui = SwaggerUIBundle({
    spec,
    dom_id: '#reference',
    filter: true,
    docExpansion: spec.tags.length > 30 ? 'none' : 'list',
    defaultModelsExpandDepth: 0,
    tryItOutEnabled: true,
    validatorUrl: null,
    onComplete: () => token && ui.preauthorizeApiKey('bearer', token),
  })
}

function start(token) {
  show(token).catch((error) => {
    form.hidden = false
    form.elements.problem.value = error.message
  })
}

form.addEventListener('submit', (event) => {
  event.preventDefault()
  const token = form.elements.token.value.trim().replace(/^Bearer +/i, '')
  sessionStorage.setItem('pgwhere.token', token)
  start(token)
})
start(sessionStorage.getItem('pgwhere.token'))
`

export function docsRoutes(app: FastifyInstance): void {
  app.get('/docs', ({ originalUrl }, reply) =>
    reply
      .header('content-security-policy', pagePolicy('unsafe-inline'))
      .type('text/html; charset=utf-8')
      .send(page(/\/docs\/(?:\?|$)/.test(originalUrl) ? '.' : 'docs')),
  )
  app.get('/docs/start.js', (_request, reply) =>
    reply.type('text/javascript; charset=utf-8').send(startScript),
  )
  for (const [name, type] of Object.entries(assetTypes)) {
    let content: Buffer | undefined
    app.get(`/docs/${name}`, async (_request, reply) => {
      content ??= await readFile(new URL(name, assets))
      return reply.type(`${type}; charset=utf-8`).header('cache-control', 'max-age=86400').send(content)
    })
  }
}
