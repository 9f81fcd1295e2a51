import { writeFileSync } from 'node:fs'
import { stringify } from 'yaml'
import { genericDocument } from '../src/http/openapi/document.js'

const yaml = stringify(genericDocument(), { aliasDuplicateObjects: false, lineWidth: 110 })
writeFileSync(new URL('../openapi.yaml', import.meta.url), `# Written by \`npm run openapi\`.\n${yaml}`)
