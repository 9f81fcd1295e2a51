// Copies the few files of Swagger UI that /docs needs, so that users do not install the whole package.
import { cpSync } from 'node:fs'

const files = [
  'swagger-ui.css',
  'swagger-ui-bundle.js',
  'swagger-ui-bundle.js.LICENSE.txt',
  'LICENSE',
  'NOTICE',
]
for (const name of files) {
  cpSync(
    new URL(import.meta.resolve(`swagger-ui-dist/${name}`)),
    new URL(`../dist/swagger-ui/${name}`, import.meta.url),
  )
}
