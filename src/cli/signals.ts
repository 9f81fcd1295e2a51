import { isatty } from 'node:tty'

/** One Ctrl-C arrives twice under npm: from the terminal, and passed on. */
const echoMs = 1000

/** Calls `reload` at each SIGHUP, and resolves when the process is asked to stop. Asked again, it exits at once. */
export function untilStopped(reload: () => void): Promise<void> {
  const hadTerminal = isatty(1)
  return new Promise((resolve) => {
    let askedAt: number | undefined
    const stop = (): void => {
      askedAt ??= Date.now()
      if (Date.now() - askedAt > echoMs) process.exit(1)
      resolve()
    }
    process.on('SIGTERM', stop).on('SIGINT', stop)
    // Closing the terminal sends SIGHUP too, and must not leave a server behind.
    process.on('SIGHUP', () => (hadTerminal && !isatty(1) ? stop() : reload()))
  })
}
