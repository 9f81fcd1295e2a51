// The HTTP side of `explain`, which a route of its own and the grid routes share.

import type { FastifyReply } from 'fastify'
import type { explain } from '../engine/explain.js'
import { listJson } from '../model/array-literal.js'
import { PgwhereError } from '../model/errors.js'
import { isList } from '../model/values.js'
import { sendJson } from './context.js'

export function sendExplanation(
  reply: FastifyReply,
  { sql, bindings, ...rest }: Awaited<ReturnType<typeof explain>>,
): FastifyReply {
  const values = bindings.map((value) => (isList(value) ? listJson(value) : JSON.stringify(value)))
  return sendJson(
    reply,
    `{"sql":${JSON.stringify(sql)},"bindings":[${values.join()}],${JSON.stringify(rest).slice(1)}`,
  )
}

export function refuseExplain(): never {
  throw new PgwhereError('forbidden', 'Explain is off, as SQL and plans can show what is hidden.', {
    hint: "Set explain: true in the server's settings.",
  })
}
