// The process that owns an embedded PostgreSQL. It outlives its parent for just long enough to stop the
// server and remove its files, which the parent itself could not do after a SIGKILL.
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { SettingsError } from '../../model/errors.js'
import { clusterIn, createCluster, foreignCluster, openCluster } from './data-directory.js'
import { loopback, startPostmaster } from './postmaster.js'
import { unprivilegedAccount, findPrograms, type Account } from './programs.js'

export type SupervisorReport = { url: string } | { failure: string }

const dataDir = process.argv[2]
const stopRequested = new Promise((resolve) => {
  for (const event of ['disconnect', 'SIGTERM', 'SIGINT']) process.on(event, resolve)
  if (!process.connected) resolve(undefined)
})

function report(message: SupervisorReport): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve))
}

function openToAll(folder: string): boolean {
  return (
    (fs.statSync(folder).mode & 0o001) !== 0 && (folder === dirname(folder) || openToAll(dirname(folder)))
  )
}

/** Under root, an existing cluster runs as its present owner, so that root does not take it away from a user. */
function accountFor(cluster: string | undefined): Account | undefined {
  const borrowed = unprivilegedAccount()
  const owner = borrowed && cluster ? fs.statSync(cluster, { throwIfNoEntry: false }) : undefined
  return owner && owner.uid !== 0 ? { uid: owner.uid, gid: owner.gid } : borrowed
}

async function supervise(): Promise<void> {
  const account = accountFor(dataDir && clusterIn(dataDir))
  const temporary = account && !openToAll(fs.realpathSync(tmpdir())) ? '/tmp' : tmpdir()
  const scratch = fs.mkdtempSync(join(temporary, 'pgwhere-'))
  try {
    if (account) fs.chmodSync(scratch, 0o711)
    const programs = findPrograms(account, scratch)
    const home = dataDir ?? scratch
    const cluster = clusterIn(home)
    const options = { account, scratch, durable: dataDir !== undefined }
    if (fs.existsSync(join(home, 'PG_VERSION'))) throw foreignCluster(home)
    fs.mkdirSync(home, { recursive: true })
    if (!fs.existsSync(cluster)) await createCluster(cluster, programs, options)
    const password = openCluster(cluster, programs, account)
    const postmaster = await startPostmaster(cluster, programs, options)
    await report({ url: `postgres://postgres:${password}@${loopback}:${postmaster.port}/postgres` })
    await Promise.race([stopRequested, postmaster.ended])
    await postmaster.stop()
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })
  }
}

try {
  await supervise()
} catch (error) {
  const { message } = error as Error
  const subject = dataDir ? `dataDir: ${dataDir} cannot be used` : 'The embedded PostgreSQL did not start'
  await report({ failure: error instanceof SettingsError ? message : `${subject} (${message}).` })
}
process.exit()
