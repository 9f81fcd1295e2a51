// A cycle of imports hides the order of the code. Only these remain, as each is a recursion in the data itself.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'

const recursions = {
  'a field holds filters (in an aggregate, a policy or a computed field), and a filter holds fields':
    /^plan\/(predicate\/builder|policy\/policy|resolve\/(field|path|computed))\b/,
  'an expression holds subqueries, whose conditions hold expressions':
    /^sql\/(from|tree-walk|predicate\/(builder|conditions|comparison|pattern|full-text)|expression\/(expression|aggregates)|optimize\/(join-list|joined-(aggregates|expressions)|shared-scans))\b/,
  'a saved row holds related rows to save': /^engine\/write\//,
}

const root = new URL('../../src', import.meta.url).pathname
const importsOf = new Map(
  readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => {
      const found = readFileSync(join(root, file), 'utf8').matchAll(/^import (?!type )[^']*'(\.[^']*)\.js'/gm)
      return [file.replace(/\.tsx?$/, ''), [...found].map(([, path]) => join(dirname(file), path))]
    }),
)

function importsItself(module) {
  const reached = new Set(importsOf.get(module))
  for (const each of reached) for (const next of importsOf.get(each) ?? []) reached.add(next)
  return reached.has(module)
}

const inCycles = [...importsOf.keys()].filter(importsItself)
for (const [reason, modules] of Object.entries(recursions))
  t.ok(
    inCycles.some((module) => modules.test(module)),
    reason,
  )
t.strictSame(
  inCycles.filter((module) => !Object.values(recursions).some((modules) => modules.test(module))),
  [],
)
