import { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import { PgwhereError } from '../../model/errors.js'

/**
 * Makes `close` wait for the responses in flight, and refuse new requests meanwhile. Node alone would cut off a
 * response that is written but not yet sent, and then wait on keep-alive links that have fallen idle.
 */
export function drainOnClose(app: FastifyInstance, timeoutMs: number): void {
  const sockets = new Set<Socket & { _httpMessage?: unknown }>()
  let closing = false
  app.addHook('onRequest', ({ raw: { socket } }, _reply, done) => {
    if (closing) return done(new PgwhereError('unavailable', 'The server is shutting down.'))
    if (!sockets.has(socket) && socket instanceof Socket)
      sockets.add(socket.once('close', () => sockets.delete(socket)))
    done()
  })
  app.addHook('preClose', async () => {
    closing = true
    const deadline = performance.now() + timeoutMs
    // A socket holds its response until the last byte has left.
    while ([...sockets].some((socket) => socket._httpMessage) && performance.now() < deadline) await sleep(20)
  })
}
