import type { Page, Route } from 'playwright-core'
import t, { type Test } from 'tap'
import { startApi } from '../../support/api.js'
import { createDatabase } from '../../support/postgres.js'
import { startBrowser } from '../support/browser.js'
import { button, cell, cellText, eventually, openExplorer } from './support.js'

const database = await createDatabase(
  t,
  `create type size as (width int, height int);
   create table items (
     shelf text, id bigint, title text not null, price numeric, note text, sold boolean, size size, codes bigint[], extra jsonb,
     twice numeric generated always as (price * 2) stored, primary key (shelf, id))`,
)
const { url } = await startApi(t, database.url, { writes: true })
const browser = await startBrowser(t)
const stored = async (sql: string) =>
  (await database.query(`select (${sql})::text as value from items`))[0].value

async function open(t: Test, address = `${url}/#resource=items&panel=`) {
  await database.query(String.raw`
    delete from items;
    insert into items values ('a/b', 9007199254740993, 'Lamp', 10, E'two\r\nlines', null, (1, 2), '{1}', '{"a": 1}')`)
  const page = await openExplorer(t, browser, address)
  await eventually(t, () => cellText(page, 0, 'title'), 'Lamp')
  return page
}

async function edit(page: Page, field: string, text: string) {
  await cell(page, 0, field).dblclick()
  await page.getByRole('textbox').fill(text)
  await page.keyboard.press('Enter')
}

t.test('an edit writes one cell exactly, and can be undone', async (t) => {
  const page = await open(t)
  await edit(page, 'price', '0.12345678901234567891')
  await eventually(t, () => cellText(page, 0, 'twice'), '0.24691357802469135782')
  await button(page, 'Undo').click()
  await eventually(t, () => cellText(page, 0, 'price'), '10')
  await edit(page, 'size.height', '')
  await eventually(t, () => stored('size'), '(1,)')
  await eventually(t, () => cellText(page, 0, 'size.height'), 'null')
  await edit(page, 'codes', '[9007199254740993, null]')
  await eventually(t, () => stored('codes'), '{9007199254740993,NULL}')
  await cell(page, 0, 'codes').getByText('9007199254740993').waitFor()
  await cell(page, 0, 'sold').click()
  await page.keyboard.press('Enter')
  await page.getByRole('option', { name: 'false' }).click()
  await eventually(t, () => stored('sold'), 'false')
  await eventually(t, () => cellText(page, 0, 'sold'), 'false')
  await cell(page, 0, 'note').click()
  await button(page, 'Set to null').click()
  await eventually(t, () => stored('note'), null)
})

t.test('several edits are undone, the last first', async (t) => {
  const page = await open(t)
  for (const [field, text] of [
    ['title', 'Torch'],
    ['price', '11'],
    ['title', 'Candle'],
  ]) {
    await edit(page, field, text)
    await eventually(t, () => cellText(page, 0, field), text)
  }
  const row = () => stored(`title || ' ' || price`)
  await page.keyboard.press('ControlOrMeta+z')
  await eventually(t, row, 'Torch 11')
  for (const expected of ['Torch 10', 'Lamp 10']) {
    await button(page, 'Undo').click()
    await eventually(t, row, expected)
  }
  t.equal(await button(page, 'Undo').count(), 0)
})

t.test('a stray key, or an editor that is opened and closed, writes nothing', async (t) => {
  const page = await open(t)
  const patches: string[] = []
  page.on('request', (request) => request.method() === 'PATCH' && patches.push(request.postData()!))
  for (const field of ['note', 'sold', 'codes']) {
    await cell(page, 0, field).dblclick()
    await page.getByRole('heading', { level: 1 }).click()
  }
  await cell(page, 0, 'price').click()
  for (const key of ['7', 'Delete', 'Backspace', 'Shift+X', 'ArrowLeft', 'F2']) await page.keyboard.press(key)
  await page.getByRole('textbox').fill('Torch')
  await page.keyboard.press('Enter')
  await eventually(t, () => cellText(page, 0, 'title'), 'Torch')
  t.strictSame(patches, ['{"title":"Torch"}'])
})

t.test('a cell that someone else changed is not overwritten unless asked', async (t) => {
  const page = await open(t, `${url}/#resource=items&column=title`)
  const dialog = page.getByRole('dialog', { name: 'Someone else changed this row' })
  await database.query(`update items set title = '<b>Theirs</b>'`)
  await edit(page, 'title', 'Mine')
  t.match(await dialog.innerText(), /You saw\s+Lamp\s+Stored now\s+<b>Theirs<\/b>/)
  t.equal(await dialog.getByLabel('Your value').inputValue(), 'Mine')
  await page.keyboard.press('Enter')
  await eventually(t, () => cellText(page, 0, 'title'), '<b>Theirs</b>')
  t.equal(await stored('title'), '<b>Theirs</b>')

  // This time the other change comes between the explorer's read and its write.
  await page.route(
    '**/rows/**',
    async (route) => {
      const response = await route.fetch()
      await database.query(`update items set title = 'Quick'`)
      await route.fulfill({ response })
    },
    { times: 1 },
  )
  await edit(page, 'title', 'Mine')
  t.match(await dialog.innerText(), /Stored now\s+Quick/)
  t.equal(await stored('title'), 'Quick')
  await button(dialog, 'Overwrite with mine').click()
  await eventually(t, () => stored('title'), 'Mine')
})

t.test('an edit goes to the row that it began on, though the rows move beneath it', async (t) => {
  const page = await open(t, `${url}/#resource=items&column=title&column=price&sort=title`)
  await database.query(`insert into items (shelf, id, title, price) values ('c', 1, 'Mug', 10)`)
  await page.reload()
  await eventually(t, () => cellText(page, 1, 'title'), 'Mug')

  const reloading = new Promise<Route>((resolve) => page.route('**/query/items', resolve, { times: 1 }))
  await edit(page, 'title', 'Torch')
  const reload = await reloading
  await cell(page, 1, 'price').dblclick()
  await page.getByRole('textbox').fill('7')
  await reload.continue()
  await eventually(t, () => cellText(page, 0, 'title'), 'Mug')
  await page.keyboard.press('Tab')
  await eventually(
    t,
    () => stored(`string_agg(title || ' ' || price, ', ' order by title)`),
    'Mug 7, Torch 10',
  )
})

t.test('a refused value is kept for mending', async (t) => {
  const page = await open(t)
  await edit(page, 'price', '12 euros')
  t.match(await page.getByRole('dialog').getByRole('alert').innerText(), '12 euros')
  t.equal(await stored('price'), '10')
  await page.getByLabel('Your value').fill('12')
  await button(page, 'Save again').click()
  await eventually(t, () => cellText(page, 0, 'price'), '12')
})

t.test('keys, generated and JSON columns are read-only, as is everything without writes', async (t) => {
  const opensEditor = async (page: Page, field: string) => {
    await cell(page, 0, field).dblclick()
    return (await page.getByRole('textbox').count()) > 0
  }
  const page = await open(t)
  for (const field of ['id', 'twice', 'extra', 'title'])
    t.equal(await opensEditor(page, field), field === 'title', field)
  t.notOk(await opensEditor(await open(t, (await startApi(t, database.url)).url), 'title'))
})
