import type { FastifyInstance } from 'fastify'

/** Compresses the responses of the routes that are added after it. */
export async function compressResponses(app: FastifyInstance): Promise<void> {
  // A host application's own compression already covers them.
  if (app.hasReplyDecorator('compress')) return
  await app.register(import('@fastify/compress'), {
    encodings: ['br', 'gzip'],
    customTypes: /^text\/|json(;|$)/,
    globalDecompression: false,
  })
}
