import { isatty } from 'node:tty'

/** Under npm one Ctrl-C arrives twice, from the terminal and from npm. Signals this close together count as one. */
const repeatedSignalMs = 1000

const firstParent = process.ppid
/** Matches an npm script, or an npx call, that runs this command in the foreground. */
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
    // npm forwards SIGTERM to its shell, and Debian's shell exits without forwarding it. So we stop when our parent
    // changes.
    if (foregroundScript.test(process.env.npm_lifecycle_script ?? ''))
      setInterval(() => process.ppid !== firstParent && resolve(), 250).unref()
  })
}

/**
 * Closing the terminal also sends SIGHUP, and must stop the server. The process ends by the signal itself, because Node
 * aborts on a normal exit once its terminal is gone.
 */
function hangUp(): void {
  process.removeAllListeners('SIGHUP').kill(process.pid, 'SIGHUP')
}
