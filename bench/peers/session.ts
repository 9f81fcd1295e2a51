import pg from 'pg'
import { keepFreedMemory } from '../../src/database/connect.js'

/** What pgwhere does for speed on each new connection, and any program could. */
export const tuneSession = `${keepFreedMemory.text}; set jit = off`

export function openPool(): pg.Pool {
  return new pg.Pool({
    connectionString: process.env.DATABASE_URL,
    max: 10,
    idleTimeoutMillis: 0,
    onConnect: (client) => client.query(tuneSession),
  })
}
