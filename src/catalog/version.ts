import { SettingsError } from '../model/errors.js'
import type { Session } from '../model/statement.js'

const oldestMajorVersion = 14

/** An older server would otherwise fail on some later statement, with an error that does not name the cause. */
export async function requireSupportedVersion(session: Session): Promise<void> {
  const text = "select current_setting('server_version_num'), current_setting('server_version')"
  const [[number, name] = []] = await session.run({ text, values: [] })
  if (Number(number) >= oldestMajorVersion * 10_000) return
  throw new SettingsError(
    '',
    `The server runs PostgreSQL ${name}, and pgwhere needs ${oldestMajorVersion} or later.`,
    'Upgrade the server.',
  )
}
