import { writeFileSync } from 'node:fs'
import { configSchema, configSchemaFile } from './config-schema.js'

writeFileSync(configSchemaFile, configSchema())
