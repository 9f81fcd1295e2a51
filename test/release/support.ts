// What release 1.0.0 gave its users must keep working, so the fixtures in this folder are never regenerated.
// The tests reach pgwhere only as users do: by HTTP, the command and the package's exports.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

export const fixturePath = (name: string) => join(import.meta.dirname, name)
export const fixture = (name: string) => readFileSync(fixturePath(name), 'utf8')
