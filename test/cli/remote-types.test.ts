import t from 'tap'
import { compile } from '../client/compiler.js'
import { startApi } from '../support/api.js'
import { pgwhere, privateFolder, start } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  `create table artists (id int primary key, name text not null);
   create table labels (id int primary key);
   create table studios (id int primary key);
   alter table studios enable row level security;
   create table genres (id int primary key);
   create table albums (
     id int primary key, price numeric(5, 2) not null,
     artist_id int not null references artists, guest_id int references artists,
     label_id int not null references labels, studio_id int not null references studios, genre_id int not null);
   alter table albums add foreign key (genre_id) references genres not valid;
   create table tracks (id int primary key, album_id int not null references albums)`,
)
const key = 'a-key-that-is-long-enough-for-a-test'
const settings = {
  bigNumbers: 'string',
  auth: { apiKeys: [{ key }] },
  resources: { labels: { policy: { field: 'id', operator: 'gt', value: 1 } } },
}
const { url } = await startApi(t, database.url, settings)
const run = (args: string[], env = {}) => start(t, [...pgwhere, ...args], { env }).ended
const remote = await run(['types', '--url', `${url}/`], { PGWHERE_TOKEN: key })

t.test('a running API gives the same types as its database', async (t) => {
  const config = `${privateFolder(t, { 'config.json': JSON.stringify(settings) })}/config.json`
  const local = await run(['types', '--database-url', database.url, '--config', config])
  t.strictSame(remote, { code: 0, stdout: local.stdout, stderr: '' })
})

t.test('rows are exported, and only a to-one that is sure to be there lacks null', async (t) => {
  const usage = `
    import { createClient } from 'pgwhere/client'
    import type { Database, Row } from './database.js'
    const api = createClient<Database>('')
    const { data: album } = await api.get('albums', 1, { include: ['artist', 'guest', 'label', 'studio', 'genre'] })
    const artist: Row<'artists'> = album.artist
    const { data: track } = await api.get('tracks', 1, {
      select: ['album.artist.name', { field: 'album.artist.name', as: 'by' }, { field: 'album.guest.name', as: 'with' }],
    })
    const names: string[] = [track.album.artist.name, track.by]
    const filter = { field: 'id', operator: 'eq', value: 2 } as const
    const { data: filtered } = await api.get('albums', 1, { include: [{ field: 'artist', filter }] })
    ${[
      'album.guest.id',
      'album.label.id',
      'album.studio.id',
      'album.genre.id',
      'track.with.length',
      'filtered.artist.id',
    ]
      .map((nullable) => `// @ts-expect-error\n${nullable}`)
      .join('\n')}`
  t.strictSame(compile({ 'database.ts': remote.stdout, 'usage.ts': usage }).errors, [])
})

t.test('mistakes name their mend, and print no types', async (t) => {
  for (const [args, code, message] of [
    [['types', '--url', url], 1, /401.*PGWHERE_TOKEN/],
    [['types', '--url', `${url}/health`], 1, /--url: /],
    [['types', '--url', 'postgres://me:secret@localhost/db'], 2, /^(?!.*secret).*an API's address/],
    [['types', '--url', url, '--schema', 'other'], 2, /--schema: has no effect/],
    [['--url', url], 2, /--database-url/],
  ]) {
    const ended = await run(args)
    t.strictSame([ended.code, ended.stdout], [code, ''])
    t.match(ended.stderr, message)
  }
})
