// Creates and checks the data directory of the embedded PostgreSQL, which PostgreSQL calls a cluster.

import { randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { SettingsError } from '../../model/errors.js'
import { exitOf, type Account, type Programs } from './programs.js'

export interface DataDirectoryOptions {
  /** Whom the programs run as, when that is not the user. */
  readonly account: Account | undefined
  /** Whether the data must survive a power cut. */
  readonly durable: boolean
  /** A temporary folder that the account can reach. */
  readonly scratch: string
}

const passwordFile = 'pgwhere-password'

/** The folder of a data directory that holds PostgreSQL's files. */
export const clusterIn = (dataDir: string): string => join(dataDir, 'postgres')

/**
 * The path by which a child process can reach its own working folder. An unprivileged account may lack access to the
 * parent folders, and Linux's `/proc/self/cwd` bypasses them.
 */
export function pathFromInside(folder: string, account: Account | undefined): string {
  return account && fs.existsSync('/proc/self/cwd') ? '/proc/self/cwd' : folder
}

/** Runs `initdb` in a temporary sibling folder and then renames it, so that a half-made cluster is never found. */
export async function createCluster(
  cluster: string,
  programs: Programs,
  { account, durable, scratch }: DataDirectoryOptions,
): Promise<void> {
  const draft = fs.mkdtempSync(`${cluster}-draft-`)
  try {
    const password = randomBytes(24).toString('hex')
    const keepPassword = (folder: string): string => {
      const file = join(folder, passwordFile)
      fs.writeFileSync(file, password, { mode: 0o600, flush: durable })
      if (account) fs.chownSync(file, account.uid, account.gid)
      return file
    }
    if (account) chownRecursively(draft, account)
    const { failed, output } = await exitOf(
      programs.start(
        'initdb',
        [
          `--pgdata=${pathFromInside(draft, account)}`,
          `--pwfile=${keepPassword(scratch)}`,
          '--username=postgres',
          '--auth=scram-sha-256',
          // Folds case beyond ASCII, whichever locales the host has.
          ...['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'],
          ...(durable ? [] : ['--no-sync']),
        ],
        draft,
      ),
    )
    if (failed) throw new SettingsError('', `The embedded PostgreSQL could not be set up: ${output}`)
    keepPassword(draft)
    // Another start may have been quicker.
    if (!fs.existsSync(cluster)) fs.renameSync(draft, cluster)
  } finally {
    fs.rmSync(draft, { recursive: true, force: true })
  }
}

/** Checks that a cluster is one that these programs may open, and gives its password. */
export function openCluster(cluster: string, programs: Programs, account: Account | undefined): string {
  const read = (name: string): string => fs.readFileSync(join(cluster, name), 'utf8').trim()
  if (!fs.readdirSync(cluster).includes(passwordFile)) throw foreignCluster(cluster)
  const version = read('PG_VERSION')
  if (version !== programs.majorVersion)
    throw new SettingsError(
      'dataDir',
      `${dirname(cluster)} holds data of PostgreSQL ${version}, and this pgwhere embeds PostgreSQL ${programs.majorVersion}.`,
      'Open it with the pgwhere that made it, or name an empty folder.',
    )
  // A copy or a restored backup may have lost the owner and the mode that PostgreSQL insists on.
  if (account && fs.statSync(cluster).uid !== account.uid) chownRecursively(cluster, account)
  fs.chmodSync(cluster, 0o700)
  return read(passwordFile)
}

export function foreignCluster(folder: string): SettingsError {
  return new SettingsError(
    'dataDir',
    `${folder} was not made by pgwhere, and is left alone.`,
    'Name an empty folder, or reach your own PostgreSQL with --database-url.',
  )
}

function chownRecursively(folder: string, { uid, gid }: Account): void {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) chownRecursively(join(folder, entry.name), { uid, gid })
    else fs.lchownSync(join(folder, entry.name), uid, gid)
  }
  fs.chownSync(folder, uid, gid)
}
