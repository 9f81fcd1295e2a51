import { spawn } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import type { Test } from 'tap'

type Ending = Pick<Test, 'teardown'>

export const root = fileURLToPath(new URL('../..', import.meta.url))

/** The built command. `npm test` builds it first. */
export const pgwhere = [process.execPath, join(root, 'dist/cli/main.js')]

/** A folder that only its owner may enter, removed when the test ends. */
export function privateFolder(t: Ending, files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'test-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content)
  return folder
}

/** Starts a program in a process group of its own, as from a new shell, and ends it with the test. */
export function start(t: Ending, command: string[], { cwd = root, env = {} } = {}) {
  const unwanted = /^(npm_|DATABASE_URL$|PORT$|HOST$|INIT_CWD$)/
  const inherited = Object.entries(process.env).filter(([name]) => !unwanted.test(name))
  const PATH = process.env.PATH!.replace(/[^:]*node_modules[^:]*:/g, '')
  // Tap puts its loaders into every child's NODE_OPTIONS, whatever the environment given here.
  const child = spawn('env', ['-u', 'NODE_OPTIONS', ...command], {
    cwd,
    env: { ...Object.fromEntries(inherited), PATH, ...env },
    detached: true,
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text))
  let hasEnded = false
  const ended = new Promise<typeof output & { code: number | null }>((resolve) =>
    child.on('close', (code) => {
      hasEnded = true
      resolve({ code, ...output })
    }),
  )
  /** Signals the whole group, as a terminal does. */
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    try {
      if (!hasEnded) process.kill(-child.pid!, signal)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error
    }
    return ended
  }
  t.teardown(async () => void (await stop('SIGKILL')))

  async function printed(pattern: RegExp) {
    await until(() => hasEnded || pattern.test(output.stdout))
    const match = pattern.exec(output.stdout)
    if (!match) throw new Error(`Ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)
    return match
  }
  return { child, output, ended, stop, printed }
}

/** Starts a command that serves, and waits for its start-up message. */
export async function serve(...args: Parameters<typeof start>) {
  const running = start(...args)
  const [, url] = await running.printed(/pgwhere serves .* at (http:\S+)/)
  const get = async (path: string) => JSON.parse(await (await fetch(url + path)).text())
  /** Runs the message's curl line in a shell, and gives the answer. */
  const tryExample = async () => {
    const [line] = await running.printed(/curl .*/)
    return JSON.parse((await start(args[0], ['sh', '-c', line], args[2]).ended).stdout)
  }
  return { ...running, url: url!, get, tryExample }
}

/** Waits until a condition holds. The test's own time limit ends a wait in vain. */
export async function until(holds: () => unknown) {
  while (!(await holds())) await sleep(25)
}
