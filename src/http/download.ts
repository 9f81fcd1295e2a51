import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import type { Export } from '../engine/export.js'
import { resourceName } from './input.js'

export const exportTypes = { csv: 'text/csv', ndjson: 'application/x-ndjson' }

/**
 * Streams an export. The status is sent before the outcome is known, so a later failure can only break the connection.
 */
export function sendDownload(reply: FastifyReply, { format, chunks }: Export): void {
  const stream = Readable.from(chunks, { objectMode: false })
  stream.once('error', () => {
    if (reply.raw.headersSent) resetLink(reply)
  })
  // Nobody will read these rows, and the stream holds a connection until it ends.
  if (reply.request.method === 'HEAD' || reply.raw.destroyed) stream.destroy()
  const name = resourceName(reply.request).replace(/[^\w.-]/g, '_')
  reply
    .header('content-type', `${exportTypes[format]}; charset=utf-8`)
    .header('content-disposition', `attachment; filename="${name}.${format}"`)
    .send(stream)
}

/**
 * HTTP/1.0, which some proxies speak, has no chunked encoding. A normal close would look like the end of the file, so
 * the socket is reset.
 */
function resetLink(reply: FastifyReply): void {
  if (reply.request.raw.httpVersion !== '1.0') return
  try {
    reply.raw.socket?.resetAndDestroy()
  } catch {
    // Only TCP has a reset. Fastify closes any other link.
  }
}
