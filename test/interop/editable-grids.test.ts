// Works both grids as a user would, as `agGridOptions` and `muiProps` set them up, in a zone with summer time.
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { startBrowser, startPageServer } from './support/browser.js'
import { eventually } from './support/eventually.js'
import { agGridDriver, muiDriver } from './support/grid-drivers.js'

const rows = `
  truncate albums, tracks, plays, playlists;
  insert into albums select n, 'Album ' || n from generate_series(1, 300) as n;
  update albums set title = '<b>Rare</b> Grooves' where album_id = 250;
  insert into tracks values
    (1, 'Alpha', 1, 'rock', 0.99, 9007199254740993, '2024-03-31', '2024-03-31 02:30:00.123456', '2024-10-27 00:30Z', true, '{a}', ('Ann', 'Lee')),
    (2, 'Bravo', 2, 'jazz', 1.5, null, null, null, null, null, null, null),
    (3, e'Char\\nlie', null, null, 3, 1, '2024-07-01', 'infinity', null, false, '{}', null);
  insert into playlists values ('a/b', 'Morning'), ('c', 'Evening');
  insert into plays values ('a/b', 1, 5), ('a/b', 2, 7), ('c', 1, 6)`
const database = await createDatabase(
  t,
  `create type genre as enum ('rock', 'jazz', 'folk');
   create type person as (given text, surname text);
   create table albums (album_id int primary key, title text not null);
   create table tracks (
     track_id int primary key, name text not null, album_id int references albums, genre genre,
     "unitPrice" numeric(5, 2) not null constraint price_is_positive check ("unitPrice" > 0), bytes bigint,
     released_on date, mixed_at timestamp, aired_at timestamptz, live boolean, tags text[], composer person);
   create table playlists (code text primary key, name text);
   create table plays (
     playlist_id text references playlists, track_id int references tracks, times int not null,
     primary key (playlist_id, track_id));
   create view genres as select distinct genre from tracks`,
)
const pages = await startPageServer(t)
const api = await startApi(t, database.url, { cors: [pages.origin], writes: true })
const browser = await startBrowser(t)

const preamble = `
  import { agGridOptions, createClient, muiProps } from 'pgwhere-client'
  window.openRequests = 0
  const api = createClient('${api.url}', {
    async fetch(...request) {
      openRequests++
      try {
        const response = await fetch(...request)
        await response.clone().text()
        return response
      } finally {
        requestAnimationFrame(() => setTimeout(() => openRequests--))
      }
    },
  })
  const { resource, ...settings } = JSON.parse(new URLSearchParams(location.search).get('grid'))
  window.errors = []
  settings.onError = (error) => errors.push(error.problem?.code + ': ' + error.message)
  const holder = document.querySelector('#grid')`
const grids = {
  'AG Grid': {
    driver: agGridDriver,
    source: `${preamble}
      import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community'
      ModuleRegistry.registerModules([AllCommunityModule])
      createGrid(holder, await agGridOptions(api, resource, settings))`,
  },
  MUI: {
    driver: muiDriver,
    source: `${preamble}
      import { DataGrid } from '@mui/x-data-grid'
      import { createElement } from 'react'
      import { createRoot } from 'react-dom/client'
      createRoot(holder).render(<DataGrid {...await muiProps(api, resource, { ...settings, createElement })} />)`,
  },
}

const stored = async (expression, from = 'tracks where track_id = 1') =>
  (await database.query(`select (${expression})::text as value from ${from}`))[0].value

for (const [name, { driver, source }] of Object.entries(grids)) {
  t.test(name, async (t) => {
    const url = await pages.add(source, '<div id="grid" style="height: 600px"></div>')
    const page = await browser.open('about:blank', {
      timezoneId: 'Europe/Berlin',
      viewport: { width: 2400, height: 700 },
    })
    t.teardown(() => page.close())
    const grid = driver(page)
    const patches = []
    page.on('request', (request) => request.method() === 'PATCH' && patches.push(request.postDataJSON()))
    const errors = () => page.evaluate('errors.splice(0)')
    const shows = (t, field, texts, message = field) =>
      eventually(t, () => grid.column(field), texts, message)

    /** The database has a change before the page hears of it, and draws the row again. */
    async function saves(t, read, expected, message) {
      await eventually(t, read, expected, message)
      await page.waitForFunction('openRequests === 0')
    }

    async function open(settings) {
      await database.query(rows)
      patches.length = 0
      await page.goto(`${url}?${new URLSearchParams({ grid: JSON.stringify(settings) })}`)
    }

    async function type(row, field, text, key = 'Enter') {
      await (await grid.edit(row, field)).fill(text)
      await page.keyboard.press(key)
    }

    await t.test('a table whose key is not called id, with no list of fields', async (t) => {
      await open({ resource: 'tracks' })
      await shows(t, 'album.title', ['Album 1', 'Album 2', ''])
      t.strictSame(await grid.headers(), [
        ...[
          'Track ID',
          'Name',
          'Album',
          'Genre',
          'Unit price',
          'Bytes',
          'Released on',
          'Mixed at',
          'Aired at',
        ],
        ...['Live', 'Tags', 'Composer given', 'Composer surname'],
      ])
      await shows(t, 'bytes', ['9007199254740993', '', '1'])
      await shows(t, 'mixed_at', ['2024-03-31 02:30:00', '', 'infinity'], 'an hour that Berlin skips')
      await shows(t, 'aired_at', ['2024-10-27 02:30:00', '', ''])

      for (const field of [
        'name',
        'album.title',
        'unitPrice',
        'bytes',
        'released_on',
        'mixed_at',
        'aired_at',
        'tags',
      ]) {
        await grid.edit(0, field)
        await page.keyboard.press('Enter')
        await grid.rests()
      }
      await type(0, 'name', 'Omega')
      await saves(t, () => stored('name'), 'Omega')
      t.strictSame(patches, [{ name: 'Omega' }], 'untouched cells send nothing, and an edit only its field')

      for (const [field, text, expression, expected] of [
        ['unitPrice', '2.25', '"unitPrice"', '2.25'],
        ['bytes', '9007199254740995', 'bytes', '9007199254740995'],
        ['released_on', '2024-10-27', 'released_on', '2024-10-27'],
        ['mixed_at', '2024-03-31T02:45', 'mixed_at', '2024-03-31 02:45:00'],
        ['aired_at', '2024-10-27T02:40', `aired_at at time zone 'UTC'`, '2024-10-27 00:40:00'],
        ['aired_at', '2024-12-01T10:00', `aired_at at time zone 'UTC'`, '2024-12-01 09:00:00'],
        ['tags', '["a", "b c"]', 'tags', '{a,"b c"}'],
        ['composer.surname', 'Ray', 'composer', '(Ann,Ray)'],
        ['released_on', '', 'released_on', null],
      ]) {
        await type(0, field, text)
        await saves(t, () => stored(expression), expected, `${field} as ${text}`)
        await grid.rests()
      }
      await grid.cell(0, 'bytes').click()
      await page.keyboard.press('Backspace')
      await page.keyboard.press('Enter')
      await saves(t, () => stored('bytes'), null, 'Backspace empties a number')
      await grid.rests()
      await grid.choose(0, 'genre', 'folk')
      await saves(t, () => stored('genre'), 'folk')
      await grid.toggle(0, 'live')
      await saves(t, () => stored('live'), 'false')
      t.strictSame(await errors(), [])
    })

    await t.test('a foreign key is picked by its label, which the server searches', async (t) => {
      await open({ resource: 'tracks', fields: ['name', 'album'] })
      await (await grid.edit(0, 'album.title')).fill('groove')
      await page.getByRole('option', { name: '<b>Rare</b> Grooves' }).click()
      await saves(t, () => stored('album_id'), '250')
      await (await grid.edit(2, 'album.title')).fill('album 299')
      await page.getByRole('option', { name: 'Album 299', selected: true }).waitFor()
      await page.keyboard.press('Enter')
      await shows(t, 'album.title', ['<b>Rare</b> Grooves', 'Album 2', 'Album 299'])
      await grid.rests()

      await grid.cell(1, 'album.title').click()
      await page.keyboard.press('x')
      await page.locator('input:focus').waitFor()
      await page.keyboard.type('yz')
      t.equal(await page.locator('input:focus').inputValue(), 'xyz', 'typing starts a search')
      await grid.cell(0, 'name').click()
      await grid.rests()
      await grid.edit(0, 'album.title')
      await page.getByRole('option').nth(20).scrollIntoViewIfNeeded()
      await page.getByRole('option').nth(40).waitFor()
      await page.getByRole('option', { name: '—' }).click()
      await saves(t, () => stored('album_id'), null)
      t.strictSame(
        patches,
        [{ album_id: 250 }, { album_id: 299 }, { album_id: null }],
        'text alone picks nothing',
      )
      t.strictSame(await errors(), [])
    })

    await t.test('paths, aggregates and expressions filter and sort', async (t) => {
      const doubled = { field: 'unitPrice * 2', headerName: 'Twice' }
      await open({
        resource: 'tracks',
        fields: ['track_id', 'genre', 'album.title', 'count(plays)', 'plays.playlist.name', doubled],
      })
      await shows(t, 'plays.playlist.name', ['Morning, Evening', 'Morning', ''])
      t.strictSame((await grid.headers()).slice(2), [
        'Album title',
        'Number of plays',
        'Plays playlist name',
        'Twice',
      ])
      await grid.sort('Number of plays')
      await shows(t, 'track_id', ['3', '2', '1'])
      await grid.filter('Twice', '3')
      await shows(t, 'track_id', ['2'])
      await page.reload()
      await grid.filterByChoice('Genre', 'rock')
      await shows(t, 'track_id', ['1'])
      t.strictSame(await errors(), [])
    })

    await t.test('a composite key: filter, sort, edit, refusal, conflict and reload', async (t) => {
      await open({ resource: 'plays', fields: ['playlist', 'track', 'track.album.title', 'times'] })
      await shows(t, 'track.name', ['Alpha', 'Bravo', 'Alpha'])
      await grid.sort('Times')
      await shows(t, 'times', ['5', '6', '7'])
      await grid.filter('Playlist', 'morn')
      await shows(t, 'track.album.title', ['Album 1', 'Album 2'])
      const times = () => stored('times', `plays where playlist_id = 'a/b' and track_id = 2`)

      await type(1, 'times', '8')
      await saves(t, times, '8')
      await grid.rests()
      await type(1, 'times', '')
      await page.waitForFunction('errors.length')
      t.match(await errors(), [/^constraint_violation: .*times/])
      await shows(t, 'times', ['5', '8'], 'a refusal rolls the cell back')

      await database.query(`update plays set times = 20 where track_id = 2`)
      await type(1, 'times', '9')
      await page.waitForFunction('errors.length')
      t.match(await errors(), [/^precondition_failed: Someone else/])
      await shows(t, 'times', ['5', '20'], "a conflict shows the other's value")
      t.equal(await times(), '20', 'and keeps it')

      await type(1, 'times', '21')
      await saves(t, times, '21', 'after which the row can be edited')
      await page.reload()
      await shows(t, 'times', ['5', '21', '6'])
    })

    await t.test(
      'quick edits of one row are no conflict, but a change just before the patch is',
      async (t) => {
        await open({ resource: 'tracks', fields: ['name', 'unitPrice', 'bytes'] })
        let release
        const released = new Promise((resolve) => (release = resolve))
        let beforePatch = () => released
        await page.route('**/rows/**', async (route) => {
          if (route.request().method() === 'PATCH') await beforePatch()
          await route.continue()
        })
        await type(0, 'name', 'Omega')
        await type(0, 'unitPrice', '4')
        await (await grid.edit(0, 'bytes')).fill('7')
        release()
        await saves(t, () => stored(`name || "unitPrice"`), 'Omega4.00')
        await page.keyboard.press('Enter')
        await saves(t, () => stored('bytes'), '7', 'an open editor outlasts the saves of its row')
        await grid.rests()
        t.strictSame(await errors(), [])

        beforePatch = () => database.query(`update tracks set name = 'Theirs' where track_id = 2`)
        await type(1, 'name', 'Mine')
        await page.waitForFunction('errors.length')
        t.match(await errors(), [/^precondition_failed/])
        await eventually(t, async () => (await grid.column('name')).slice(0, 2), ['Omega', 'Theirs'])
        await page.unrouteAll()
      },
    )

    await t.test('a view without a key, and a load that fails', async (t) => {
      await open({ resource: 'genres' })
      await grid.sort('Genre')
      await shows(t, 'genre', ['', 'rock', 'jazz'])
      await open({ resource: 'genres', filter: { field: 'nope', operator: 'isNull' } })
      await page.waitForFunction('errors.length')
      t.match(await errors(), [/^unknown_field: /])
    })
  })
}
