import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../../src/http/plugin.js'
import { startApi } from '../../support/api.js'
import { createDatabase } from '../../support/postgres.js'
import { startBrowser } from '../support/browser.js'
import { button, cellText, eventually, openExplorer, rowPanel, setCondition, total } from './support.js'

const html = '<img src=x class="planted">.'
/** Too long for its cell, so that it gets a tooltip. */
const long = html.repeat(3)
const name = `"${html.replaceAll('"', '""')}"`
const database = await createDatabase(
  t,
  `create table ${name} (id bigint primary key, ${name} text, "constructor" text, "-a" int);
   comment on table ${name} is '${html}';
   insert into ${name} values (9007199254740993, '${long}', 'built', 2), (1, 'plain', null, 1);
   create table child (id int primary key, name text, parent_id int references child, odd_id bigint references ${name});
   insert into child values (1, '${html}', 1, 1);
   create view many as select n from generate_series(1, 20000) n;
   create view huge as select n % 3 as rest from generate_series(1, 300000) n;
   create table nothing ()`,
)
const browser = await startBrowser(t)

t.test('HTML in a table name, a column name, a comment and a cell stays text', async (t) => {
  const page = await openExplorer(t, browser, (await startApi(t, database.url)).url)
  const staysText = async (where: string) => t.equal(await page.locator('.planted').count(), 0, where)
  await page.getByRole('link', { name: html }).click()
  const second = async (row: number) =>
    (await page.locator(`[row-index="${row}"] [aria-colindex="3"]`).allTextContents()).join()
  await eventually(t, () => second(1), long)
  t.equal(await cellText(page, 1, 'id'), '9007199254740993')
  t.equal(await cellText(page, 1, 'constructor'), 'built')
  t.equal(await page.getByRole('heading', { level: 1 }).innerText(), html)

  await page.getByRole('columnheader', { name: html }).click()
  await eventually(t, () => second(0), long, 'an odd name sorts')
  await page.getByRole('gridcell', { name: html }).hover()
  await page.locator('.ag-tooltip').getByText(html).waitFor()
  await staysText('the grid and its tooltip')

  await button(page, 'Columns').click()
  await page.getByRole('combobox', { name: 'Chart of' }).selectOption({ label: html })
  await button(page, `${long} 1`).click()
  await eventually(t, () => total(page), '1 row')
  await page.getByLabel('Field').fill('<img')
  await page.getByRole('listbox').getByRole('option', { name: html }).waitFor()
  await staysText('the chart, the columns and the suggestions')

  await page.keyboard.press('Enter')
  await page.getByRole('tab', { name: 'SQL' }).click()
  await page.getByRole('region', { name: 'Parameters' }).waitFor()
  await staysText('the SQL')
  await setCondition(page, 'id', 'eq', html)
  await page.locator('.cover').getByText('planted').waitFor()
  await staysText('an error')
})

t.test('HTML stays text in labels, the row panel, suggestions, the text filter and a summary', async (t) => {
  const { url } = await startApi(t, database.url, { writes: true })
  const page = await openExplorer(t, browser, `${url}/#resource=child&panel=`)
  const staysText = async (selector: string) => {
    await page.locator(selector, { hasText: html }).first().waitFor()
    t.equal(await page.locator('.planted').count(), 0, selector)
  }
  await staysText('.grid a')
  await page.getByRole('grid').getByRole('link', { name: html }).click()
  await staysText('.row-panel dd a')
  await button(page, 'Delete row').click()
  await staysText('dialog h2')
  await button(page, 'Cancel').click()
  await rowPanel(page).getByRole('link', { name: 'plain' }).click()
  await staysText('.row-panel dt')

  await button(page, 'Filter').click()
  await setCondition(page, 'name', 'contains', 'img')
  await staysText('[role=option]')
  await page.getByLabel('Filter as text').fill(`id = '${html}'`)
  await staysText('.problem code')
  await page.goto(`${url}/#${new URLSearchParams({ resource: 'child', group: 'parent_id' })}`)
  await staysText('tbody a')
  await page.goto(`${url}/#${new URLSearchParams({ resource: html, group: name })}`)
  await staysText('figcaption')
})

t.test('a large view without a key under a small page limit, and a table without columns', async (t) => {
  const { url, get } = await startApi(t, database.url, { limits: { pageSize: 20 } })
  const page = await openExplorer(t, browser, `${url}/#resource=many`)
  await eventually(t, () => total(page), 'About 20,000 rows')
  const expected = String((await get('/query/many?offset=70')).body.data[0].n)
  await page.getByRole('gridcell').first().hover()
  await page.mouse.wheel(0, 2100)
  await eventually(t, () => cellText(page, 70, 'n'), expected, 'it scrolls past the first block')
  await page.goto(`${url}/#resource=huge&chart=rest`)
  await button(page, 'Draw the chart').click()
  await button(page, '2 100,000').waitFor()
  await page.getByRole('link', { name: 'nothing' }).click()
  await page.getByText('nothing has no rows').waitFor()
  t.equal(await page.getByRole('alert').count(), 0)
})

t.test('under a prefix, with a token', async (t) => {
  const key = 'a-key-of-some-length'
  const app = Fastify()
  t.teardown(() => app.close())
  await app.register(pgwherePlugin, {
    prefix: '/api/data',
    databaseUrl: database.url,
    auth: { apiKeys: [{ key }] },
  })
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  const page = await openExplorer(
    t,
    browser,
    `${origin}/api/data#${new URLSearchParams({ resource: html, panel: 'request' })}`,
  )
  const enter = async (token: string) => {
    await page.getByLabel('Token', { exact: true }).fill(token)
    await page.keyboard.press('Enter')
  }

  await enter('wrong')
  await page.getByText('The server refused that token.').waitFor()
  await enter(`Bearer ${key}`)
  await eventually(t, () => total(page), '2 rows')
  await page.reload()
  await eventually(t, () => total(page), '2 rows')
  t.match(
    await page.getByRole('region', { name: 'curl' }).innerText(),
    /\/api\/data\/query\/%3Cimg[^]*\$PGWHERE_TOKEN/,
  )
  t.notMatch(page.url() + (await page.content()), key)
  await page.getByRole('tab', { name: 'SQL' }).click()
  await page.getByText('The SQL is not shown').waitFor()
  await Promise.all([page.waitForEvent('download'), button(page, 'Export CSV').click()])

  await button(page, 'Change token').click()
  await button(page, 'Forget token').click()
  await page.getByText('This server needs a token').waitFor()
  t.equal(await page.getByRole('gridcell').count(), 0)
})
