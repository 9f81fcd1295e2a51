import { readFileSync } from 'node:fs'
import t from 'tap'
import { parse } from 'yaml'
import { z } from 'zod'
import { operationShape } from '../../src/config/operation.js'

const [, defaults] = /```yaml\n# The defaults.\n([^`]*)/.exec(readFileSync('docs/deployment.md', 'utf8'))!
t.strictSame(parse(defaults), z.object(operationShape).parse({}), 'the deployment page has the true defaults')
