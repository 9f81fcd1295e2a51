import { connect } from 'node:net'

interface Connection {
  /** Sends a whole HTTP request and gives the status of its answer: 0 if the connection failed. */
  send(request: Buffer): Promise<number>
  close(): void
}

/** One buffer serves all connections, as each read is used up before the next. */
const buffer = Buffer.alloc(2 ** 16)

/**
 * A kept-alive connection that reads only the status and length of an answer. The generator shares the cores
 * with what it measures, and the cost of a full HTTP client would pull every ratio towards 1.
 */
export function openConnection(origin: string): Connection {
  let settle: (status: number) => void = () => undefined
  let head = ''
  let status = 0
  let unread = 0

  function read(length: number): boolean {
    if (unread > 0) unread -= length
    else {
      const earlier = head.length
      head += buffer.toString('latin1', 0, Math.min(length, 2048))
      const end = head.indexOf('\r\n\r\n')
      if (end < 0) return true
      const declared = /\r\ncontent-length: (\d+)/i.exec(head)?.[1]
      if (declared === undefined) throw new Error(`An answer has no Content-Length: ${head.slice(0, end)}`)
      status = Number(head.slice(9, 12))
      unread = end + 4 + Number(declared) - earlier - length
      head = ''
    }
    if (unread === 0) settle(status)
    return true
  }

  const { hostname: host, port } = new URL(origin)
  const socket = connect({ host, port: Number(port), noDelay: true, onread: { buffer, callback: read } })
  socket.on('error', () => undefined).on('close', () => settle(0))
  return {
    send: (request) =>
      new Promise((resolve) => {
        settle = resolve
        if (socket.destroyed) resolve(0)
        else socket.write(request)
      }),
    close: () => socket.destroy(),
  }
}
