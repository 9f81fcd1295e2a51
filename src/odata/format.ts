// Reads how the caller wants an answer written, and writes what stands around its rows.
import { PgwhereError, quoted } from '../model/errors.js'
import type { JsonFormat } from './answer.js'
import { errorJson, notServed } from './errors.js'
import type { ODataResponse } from './exchange.js'

/** `Accept` never causes a refusal, as DevExtreme's asks for a format of an older OData. */
export function jsonFormat(option: string | undefined, accept: string | undefined, zone: string): JsonFormat {
  if (
    option !== undefined &&
    (!/^(?:application\/)?json\s*(?:;|$)/i.test(option) || /metadata=full/i.test(option))
  )
    throw notServed(`The format ${quoted(option)}`, 'Use $format=json.')
  const wanted = option?.includes(';')
    ? option
    : (accept?.split(',').find((type) => /json/i.test(type)) ?? '')
  return {
    quotesBigNumbers: /;\s*IEEE754Compatible="?true/i.test(wanted),
    hasMetadata: !/;\s*(?:odata\.)?metadata="?none/i.test(wanted),
    zone,
  }
}

/** @param members The answer's members as JSON text, without braces. */
export function jsonResponse(context: string, members: string, format: JsonFormat): ODataResponse {
  const { hasMetadata, quotesBigNumbers } = format
  const parameters = `odata.metadata=${hasMetadata ? 'minimal' : 'none'}${quotesBigNumbers ? ';IEEE754Compatible=true' : ''}`
  const start = hasMetadata ? `"@odata.context":${JSON.stringify(context)}` : ''
  return textResponse(`application/json;${parameters}`, `{${start}${start && members ? ',' : ''}${members}}`)
}

export function textResponse(type: string, body: string): ODataResponse {
  return { status: 200, headers: { 'content-type': `${type};charset=utf-8` }, body }
}

export const noContent: ODataResponse = { status: 204, headers: {}, body: '' }

export function errorResponse(error: PgwhereError): ODataResponse {
  return { ...textResponse('application/json', errorJson(error)), status: error.status }
}

export function methodNotAllowed(method: string): PgwhereError {
  return new PgwhereError('method_not_allowed', `This does not take ${quoted(method)}.`, {
    hint: 'The service only reads: it takes GET and HEAD, and POST for $batch.',
  })
}
