// Builds the package pgwhere-client from src/client, with as much of src/language as that imports.
import { execFileSync } from 'node:child_process'
import { copyFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'

const root = join(import.meta.dirname, '..')
const folder = join(root, 'packages/client')
// Prints to standard error, as the output of `npm pack` is read by programs.
const run = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] })

run('scripts/make.js', 'install')
rmSync(join(folder, 'dist'), { recursive: true, force: true })
run('node_modules/typescript/bin/tsc', '-p', folder)
copyFileSync(join(root, 'LICENSE'), join(folder, 'LICENSE'))
