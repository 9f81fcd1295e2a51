import type pg from 'pg'

/** Below this many characters, pg's own writer is as quick. */
const minDirectLength = 1024 * 1024

/**
 * Sends the protocol's Bind message, with all values and results as text. pg's writer grows its buffer as it goes,
 * and so copies megabytes of values many times over. For those, the message is written here in one pass.
 */
export function sendBind(wire: pg.Connection, statement: string, values: (string | null)[]): void {
  let length = 0
  for (const value of values) length += value?.length ?? 0
  if (length < minDirectLength) wire.bind({ statement, values }, true)
  else if (wire.stream.writable) wire.stream.write(bindMessage(statement, values))
}

function bindMessage(statement: string, values: readonly (string | null)[]): Buffer {
  // The unnamed portal, the statement, and a count of no format codes, which means text.
  const head = `\0${statement}\0\0\0`
  let size = 1 + 4 + Buffer.byteLength(head) + 2 + 2
  for (const value of values) size += 4 + (value === null ? 0 : Buffer.byteLength(value))
  const message = Buffer.allocUnsafe(size)
  let at = message.writeInt32BE(size - 1, message.write('B'))
  at += message.write(head, at)
  at = message.writeUInt16BE(values.length, at)
  for (const value of values) {
    const bytes = value === null ? 0 : message.write(value, at + 4)
    at = message.writeInt32BE(value === null ? -1 : bytes, at) + bytes
  }
  // No format codes for the results either.
  message.writeUInt16BE(0, at)
  return message
}
