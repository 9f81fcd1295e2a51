import { isatty } from 'node:tty'

/** One Ctrl-C arrives twice under npm: from the terminal, and passed on. */
const repeatedSignalMs = 1000

const firstParent = process.ppid
/** An npm script, or npx, that waits for this command. */
const foregroundScript = /(?:^['"]?pgwhere\b|dist\/cli\/main\.js)[^&]*$/

/** Calls `reload` at each SIGHUP, and resolves when the process is asked to stop. Asked again, it exits at once. */
export function untilStopped(reload: () => void): Promise<void> {
  const hadTerminal = isatty(1)
  return new Promise((resolve) => {
    let askedAt: number | undefined
    const stop = (): void => {
      askedAt ??= Date.now()
      if (Date.now() - askedAt > repeatedSignalMs) process.exit(1)
      resolve()
    }
    process.on('SIGTERM', stop).on('SIGINT', stop)
    process.on('SIGHUP', () => (hadTerminal && !isatty(1) ? hangUp() : reload()))
    // npm passes a SIGTERM to its shell, and Debian's dies without passing it on.
    if (foregroundScript.test(process.env.npm_lifecycle_script ?? ''))
      setInterval(() => process.ppid !== firstParent && resolve(), 250).unref()
  })
}

/** Closing the terminal sends SIGHUP too, and must leave no server behind. Node aborts if it exits normally then. */
function hangUp(): void {
  process.removeAllListeners('SIGHUP').kill(process.pid, 'SIGHUP')
}
