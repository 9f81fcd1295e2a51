// The syntax of a database URL. `URL` cannot read it, as it may have several hosts, or none.

const syntax =
  /^postgres(?:ql)?:\/\/(?:(?<user>[^:/?]*)(?::(?<password>[^/?]*))?@)?(?<hosts>[^/?@]*)(?:\/(?<dbname>[^?@]*))?(?:\?(?<query>.*))?$/is
const hostAndPort = /^(?:\[(?<address>[^\]]+)\]|(?<name>[^:[\]]*))(?::(?<port>\d*))?$/

/**
 * A URL's parameters under libpq's keywords, with its hosts and ports as comma-separated lists. Undefined if it is
 * malformed. That includes a raw / ? or # in a password, which ends the host early: an error about that host would
 * show part of the password.
 */
export function urlParameters(url: string): Map<string, string> | undefined {
  const { user, password, hosts, dbname, query = '' } = syntax.exec(url)?.groups ?? {}
  if (hosts === undefined || url.includes('#') || /^[^=]*@/.test(query)) return undefined
  const servers = hosts.split(',').map((server) => hostAndPort.exec(server)?.groups)
  if (servers.some((server) => !server || Number(server.port) > 65535)) return undefined
  const host = servers.map((server) => server?.address ?? server?.name).join(',')
  const port = servers.map((server) => server?.port).join(',')
  const pairs = [
    ...Object.entries({ user, password, host, port: /\d/.test(port) ? port : '', dbname }),
    ...query.split('&').map((pair) => pair.split(/=(.*)/s)),
  ]
  try {
    return new Map(pairs.flatMap(([key, value]) => (key && value ? [[decode(key), decode(value)]] : [])))
  } catch {
    return undefined
  }
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  return decodeURIComponent(text.replace(/%(?![\da-f]{2})/gi, '%25'))
}
