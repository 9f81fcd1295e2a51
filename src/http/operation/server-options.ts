import { randomBytes } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { type FastifyServerOptions, LogController } from 'fastify'
import type { OperationSettings } from '../../config/operation.js'
import { describeFailure } from './request-log.js'
import { requestIdHeader } from './observe.js'

/** How a server of pgwhere's own logs and closes. A host application decides these for itself. */
export function operationOptions({ log }: OperationSettings): FastifyServerOptions {
  const processId = randomBytes(4).toString('hex')
  let requests = 0
  return {
    logger: { level: log.level, serializers: { err: describeFailure } },
    logController: new QuietLog({ disableRequestLogging: true }),
    genReqId({ headers }: IncomingMessage) {
      const sent = headers[requestIdHeader]
      return typeof sent === 'string' && /^[\w.:=@/+-]{1,128}$/.test(sent)
        ? sent
        : `${processId}-${(++requests).toString(36)}`
    },
    // `drainOnClose` refuses new requests and waits for the others, for longer than a hook is usually given.
    return503OnClosing: false,
    forceCloseConnections: true,
    pluginTimeout: 0,
  }
}

/** Fastify's own lines quote the URL, and with it the values of filters. */
class QuietLog extends LogController {
  override headersAlreadySent(): void {}
  override replyAlreadySent(): void {}
  override serverListening(): void {}
}
