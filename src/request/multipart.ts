import { PgwhereError } from '../model/errors.js'
import { letOthersRun } from '../model/slices.js'
import type { Pair } from './url.js'

const bytesAtOnce = 65_536

/** The text fields of a multipart form. Node reads a form in one go, so a long one is cut into several. */
export async function parseMultipart(bytes: Buffer, type: string): Promise<Pair[]> {
  const [, inQuotes, bare] = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(type) ?? []
  const delimiter = `\r\n--${inQuotes ?? bare}`
  const pairs: Pair[] = []
  for (let start = 0; ;) {
    const end = bytes.indexOf(`${delimiter}\r\n`, start + bytesAtOnce, 'latin1')
    const form =
      end < 0
        ? bytes.subarray(start)
        : Buffer.concat([bytes.subarray(start, end), Buffer.from(`${delimiter}--\r\n`, 'latin1')])
    for (const [key, value] of await parseForm(form, type))
      if (typeof value === 'string') pairs.push([key, value])
    if (end < 0) return pairs
    start = end + 2
    await letOthersRun()
  }
}

async function parseForm(bytes: Buffer, type: string): Promise<Iterable<[string, unknown]>> {
  try {
    return await new Response(bytes, { headers: { 'content-type': type } }).formData()
  } catch (cause) {
    throw new PgwhereError('invalid_request', 'The body is not a valid multipart form.', { cause })
  }
}
