import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import type { Contender } from '../cases/case.js'
import type { Options } from './options.js'

export interface Server {
  readonly origin: string
  /** Resident megabytes, now and at their highest. */
  memory(): { now: number; peak: number }
  /** The processor time that its main thread has had. */
  busyMs(): number
}

const running = new Set<ChildProcess>()
const pathTo = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url))

process.on('exit', () => running.forEach((child) => child.kill()))
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

/** Runs a Node program until it prints its address. */
async function start(args: string[], databaseUrl: string): Promise<Server> {
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: {
      ...process.env,
      DATABASE_URL: databaseUrl,
      HOST: '127.0.0.1',
      PORT: '0',
      NODE_ENV: 'production',
      GRAPHILE_TURBO: '1',
      TZ: 'UTC',
    },
  })
  running.add(child)
  const origin = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? []
      if (address) resolve(address)
    })
    child.on('exit', () => {
      running.delete(child)
      reject(new Error(`node ${args.join(' ')} ended before it listened.`))
    })
  })
  const megabytes = (key: string): number =>
    Number(new RegExp(`${key}:\\s*(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) /
    1024
  const busyMs = (): number => parseInt(readFileSync(`/proc/${child.pid}/schedstat`, 'utf8')) / 1e6
  return { origin, busyMs, memory: () => ({ now: megabytes('VmRSS'), peak: megabytes('VmHWM') }) }
}

function commandArguments({ profile }: Options, flags: string[]): string[] {
  const profiling = profile ? ['--cpu-prof', `--cpu-prof-dir=${profile}`] : []
  return [...profiling, pathTo('../../dist/cli/main.js'), ...flags]
}

export function startPgwhere(databaseUrl: string, options: Options, ...flags: string[]): Promise<Server> {
  return start(commandArguments(options, flags), databaseUrl)
}

export function startWithSmallHeap(
  databaseUrl: string,
  options: Options,
  ...flags: string[]
): Promise<Server> {
  return start(['--max-old-space-size=256', ...commandArguments(options, flags)], databaseUrl)
}

export function startContender(name: Contender, databaseUrl: string, options: Options): Promise<Server> {
  if (name === 'pgwhere') return startPgwhere(databaseUrl, options)
  const peer =
    name === 'pipelined' ? [pathTo('../peers/sql.ts'), '--pipelined'] : [pathTo(`../peers/${name}.ts`)]
  return start(['--import', import.meta.resolve('tsx'), ...peer], databaseUrl)
}

export async function stopServers(): Promise<void> {
  await Promise.all([...running].map((child) => child.kill() && once(child, 'exit')))
}
