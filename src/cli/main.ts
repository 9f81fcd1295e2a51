#!/usr/bin/env node
import { createRequire } from 'node:module'
import { SettingsError } from '../model/errors.js'
import { help, parseArguments, UsageError } from './arguments.js'

/** Imports late, so that the help and a mistyped flag need not wait for the server's modules. */
async function run(): Promise<void> {
  const { command, flags } = parseArguments(process.argv.slice(2))
  if (flags.help) return console.log(help)
  if (flags.version)
    return console.log((createRequire(import.meta.url)('../../package.json') as { version: string }).version)
  if (flags.url) return (await import('./remote-types.js')).remoteTypes({ command, flags }, process.env)
  const settings = (await import('./settings.js')).gatherSettings(flags, process.env)
  const act = command ? (await import('./inspect.js'))[command] : (await import('./serve.js')).serve
  await act(settings)
}

try {
  await run()
} catch (error) {
  // Any error but a `SettingsError` is a bug, so its stack is printed. The rest of it is not, as it may hold a
  // password.
  console.error('pgwhere:', error instanceof SettingsError ? error.message : (error as Error).stack)
  process.exitCode = error instanceof UsageError ? 2 : 1
}
