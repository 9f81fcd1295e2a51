import { readFile } from 'node:fs/promises'
import type { Page } from 'playwright-core'
import t from 'tap'
import { startApi } from '../../support/api.js'
import { createDatabase } from '../../support/postgres.js'
import { startBrowser } from '../support/browser.js'
import { button, cell, cellText, eventually, openExplorer, rowPanel, setCondition, total } from './support.js'

const database = await createDatabase(t, await readFile(new URL('shop.sql', import.meta.url), 'utf8'))
const { url } = await startApi(t, database.url, {
  writes: true,
  functions: true,
  resources: {
    customer: {
      relations: { compatriots: { resource: 'customer', on: { country: 'country' }, many: true } },
    },
  },
})
const browser = await startBrowser(t)

const single = async (sql: string) => String(Object.values((await database.query(sql))[0])[0])
const invoices = async (where: string) =>
  `${await single(`select count(*) from invoice where ${where}`)} rows`
const texts = (page: Page, selector: string) => page.locator(selector).allTextContents()
const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true })
const option = (page: Page, name: string | RegExp) => page.getByRole('listbox').getByRole('option', { name })
const filterText = (page: Page) => page.getByLabel('Filter as text')

t.test('revenue by month, the invoices of the best month, then a customer, by clicks alone', async (t) => {
  const page = await openExplorer(t, browser, url)
  await link(page, 'invoice').click()
  await page.getByRole('heading', { name: 'invoice' }).waitFor()
  await button(page, 'Summarise').click()
  const months = await database.query(`
    select to_char(min(invoice_date), 'Mon YYYY') as month, sum(total)::text, count(*)::text from invoice
    group by date_trunc('month', invoice_date) order by sum(total) desc limit 1`)
  await eventually(t, () => texts(page, 'thead th'), ['month of invoice_date', 'sum(total)', 'rows'])
  t.strictSame(await texts(page, 'tfoot td'), [await single('select sum(total) from invoice'), '72'])
  await button(page, 'sum(total)').click()
  await eventually(t, () => texts(page, 'tbody tr:first-child > *'), Object.values(months[0]))

  await link(page, 'Mar 2024').click()
  await eventually(t, () => total(page), `${months[0].count} rows`)
  await page.locator('[role=row]', { hasText: '95.50' }).getByRole('link', { name: 'Mei Tanaka' }).click()
  await rowPanel(page).getByText('Japan').waitFor()
  const hers = await single('select count(*) from invoice where customer_id = 3')
  await link(page, `invoice ${hers}`).click()
  await eventually(t, () => total(page), `${hers} rows`)

  await page.goBack()
  await rowPanel(page).getByRole('heading', { name: 'Mei Tanaka' }).waitFor()
  await page.goBack()
  await eventually(t, () => rowPanel(page).count(), 0, 'Back closes the row')
  await eventually(t, () => total(page), `${months[0].count} rows`)
  await page.goBack()
  await page.reload()
  await eventually(t, () => texts(page, 'tbody tr:first-child th'), ['Mar 2024'])
  await page.setViewportSize({ width: 390, height: 800 })
  await eventually(
    t,
    () =>
      page.evaluate(() =>
        [...document.querySelectorAll('html, main')].every((box) => box.scrollWidth <= box.clientWidth),
      ),
    true,
    'it fits a phone',
  )
})

t.test('groups in bands and by a label, a click on the chart, and a total typed as a column', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=invoice&panel=`)
  await button(page, 'Columns').click()
  const addColumn = async (field: string) => {
    await page.getByLabel('New column').fill(field)
    await page.keyboard.press('Enter')
    await button(page, 'Add column').click()
  }
  await addColumn('totl * 2')
  await page.getByRole('alert').getByText('Did you mean "total"?').waitFor()
  await addColumn('total * 2')
  await eventually(t, () => cellText(page, 0, 'total * 2'), '7.98')
  await addColumn('sum(total)')
  await eventually(t, () => texts(page, '.totals dd'), [await single('select sum(total) from invoice')])

  await page.getByLabel('Add a group').click()
  await option(page, /^total /).click()
  await page.getByLabel('Steps of total').selectOption('in bands of 5')
  await link(page, '10 – 15').click()
  await eventually(t, () => total(page), await invoices('total >= 10 and total < 15'))
  await page.goBack()
  await button(page, 'Remove group total').click()
  await page.getByLabel('Add a group').click()
  await option(page, /^customer_id /).click()
  await page.getByLabel('Function of total').selectOption('max')
  await eventually(t, () => texts(page, 'tbody tr:first-child > *'), ['Mei Tanaka', '95.50'])
  await page.getByRole('img', { name: 'Chart of max(total)' }).click({ position: { x: 300, y: 45 } })
  await eventually(t, () => filterText(page).inputValue(), 'customer_id = 3')
})

t.test('a row shows its values in full, and leads on through keys and junctions', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=customer`)
  await cell(page, 0, 'country').click()
  await page.keyboard.press('Space')
  await rowPanel(page).getByText('The end.').waitFor()
  await link(page, 'card 0').waitFor()
  await rowPanel(page).getByText('compatriots').click()
  await eventually(
    t,
    () => texts(page, '.relations details a'),
    ['Ines Duarte', 'Rui Lopes'],
    'a relation with no way back',
  )
  for (const name of ['Chidi Okafor', 'Astrid Berg']) await rowPanel(page).getByRole('link', { name }).click()
  await rowPanel(page).getByText('Manager').waitFor()
  await page.keyboard.press('Escape')
  await page.keyboard.press('ArrowDown')
  await eventually(t, () => texts(page, ':focus'), ['Czechia'], 'the focus returns to the grid')

  await page.goto(`${url}/#resource=playlist`)
  await button(page, 'Evening 3').click()
  await link(page, 'track 3').click()
  await eventually(t, () => texts(page, '[role=gridcell][col-id="field:name"]'), [
    'Song 2',
    'Song 3',
    'Song 4',
  ])

  await page.goto(`${url}/#resource=receipt&sort=-total`)
  await eventually(t, () => cellText(page, 0, 'total'), '95.50')
  await button(page, 'Open row').first().click()
  await eventually(t, () => texts(page, '.row-panel dd'), ['null', '95.50'], 'a row without a key')
})

t.test('the text and the builder stay in step, and both suggest', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=invoice&panel=`)
  await button(page, 'Filter').click()
  await setCondition(page, 'billing_city', 'eq', 'br')
  await option(page, 'Brno').click()
  await eventually(t, () => filterText(page).inputValue(), `billing_city = 'Brno'`)
  await setCondition(page, 'invoice_date')
  await page.getByLabel('Value', { exact: true }).click()
  await option(page, 'last month').click()
  await eventually(t, () => filterText(page).inputValue(), `invoice_date within 'lastMonth'`)

  await filterText(page).fill('total > 10 and customer.cou')
  await page.keyboard.press('Tab')
  await page.keyboard.type(`= 'Portugal'`)
  const portuguese = await invoices('total > 10 and customer_id in (1, 4)')
  await eventually(t, () => total(page), portuguese)
  t.equal(await page.getByLabel('Field').last().inputValue(), 'customer.country')

  for (const [text, fault, column] of [
    ['total > 10 && total < 20', '&', 12],
    [`total > 10 and citty = 'x'`, 'citty', 16],
  ] as const) {
    await filterText(page).fill(text)
    await eventually(t, () => texts(page, `[aria-label="At column ${column}"] mark`), [fault])
  }
  t.equal(await total(page), portuguese, 'a wrong text leaves the rows')

  await filterText(page).fill('total>invoice_id')
  await eventually(t, () => total(page), await invoices('total > invoice_id'))
  t.equal(await page.getByLabel('Condition as text').inputValue(), 'total > invoice_id')
})

t.test('the first chart suits the table, and advice is only for a large one', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=invoice`)
  await page.getByRole('img', { name: 'month of invoice_date' }).waitFor()
  await page.getByRole('combobox', { name: 'Chart of' }).selectOption('billing_city')
  await button(page, /^empty /).click()
  await eventually(t, () => total(page), await invoices(`billing_city = ''`))
  for (const [hash, advice] of [
    ['resource=invoice&sort=total', 0],
    ['resource=play&sort=seconds', 1],
  ] as const) {
    await page.goto(`${url}/#${hash}&panel=sql`)
    await page.getByRole('region', { name: 'SQL' }).getByText(hash.split('=')[2]).waitFor()
    t.equal(await page.getByText('No index serves').count(), advice, hash)
  }
})

t.test('columns move, and a cell is copied', async (t) => {
  const permissions = ['clipboard-read', 'clipboard-write']
  const page = await openExplorer(t, browser, `${url}/#resource=track&panel=`, { permissions })
  const columns = async () => new URLSearchParams(page.url().split('#')[1]).getAll('column')
  await cell(page, 1, 'name').click()
  await page.keyboard.press('ControlOrMeta+c')
  await page.getByText('Copied name').waitFor()
  t.equal(await page.evaluate(() => navigator.clipboard.readText()), 'Song 2')
  for (const key of ['ArrowUp', 'ArrowUp', 'Shift+ArrowLeft']) await page.keyboard.press(key)
  await eventually(t, columns, ['name', 'track_id'])
  await button(page, 'Columns').click()
  await button(page, 'Move track_id left').click()
  await eventually(t, columns, ['track_id', 'name'])
  await eventually(t, () => texts(page, '[role=columnheader][aria-colindex="2"] .ag-header-cell-text'), [
    'track_id',
  ])
  // Hovering waits until the header has stopped sliding to its place.
  const header = page.getByRole('columnheader', { name: 'track_id' })
  await header.hover({ position: { x: 40, y: 15 } })
  const { x, y } = (await header.boundingBox())!
  await page.mouse.down()
  await page.mouse.move(x + 190, y + 15, { steps: 8 })
  await page.mouse.up()
  await eventually(t, columns, ['name', 'track_id'], 'by dragging')
})

t.test('a stored function asks for its arguments', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=invoices_over`)
  await page.getByLabel('least_total').fill('15')
  await button(page, 'Run').click()
  await eventually(t, () => total(page), await invoices('total > 15'))
  await page.getByLabel('city', { exact: true }).fill('Kobe')
  await page.keyboard.press('Enter')
  const expected = await invoices(`total > 15 and billing_city = 'Kobe'`)
  await eventually(t, () => total(page), expected)
  await button(page, 'Open row').first().click()
  await rowPanel(page).getByText('Kobe').waitFor()
  await button(page, 'Summarise').click()
  await eventually(t, async () => `${(await texts(page, 'tfoot td'))[1]} rows`, expected)
})

t.test('a row is inserted, given another parent by its label, and deleted', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=customer&panel=`)
  const dialog = page.getByRole('dialog')
  const stored = () =>
    single(
      `select string_agg(concat_ws(' ', last_name, country, support_rep_id), '') from customer where customer_id > 5`,
    )
  await button(page, 'New row').click()
  await dialog.getByLabel('first_name').fill('Liv')
  await dialog.getByLabel('support_rep_id').fill('astrid be')
  await option(page, 'Astrid Berg').click()
  await button(dialog, 'Insert').click()
  t.match(await dialog.getByRole('alert').innerText(), 'last_name', 'a refusal keeps the form')
  await dialog.getByLabel('last_name').fill('Dahl')
  await button(dialog, 'Insert').click()
  await rowPanel(page).getByRole('heading', { name: 'Liv Dahl' }).waitFor()
  t.equal(await stored(), 'Dahl Norway 1')
  await eventually(t, () => cellText(page, 5, 'last_name'), 'Dahl')

  await cell(page, 0, 'support_rep_id').getByRole('link').dblclick()
  await button(dialog, 'Cancel').click()
  await button(page, 'Open row').last().click()
  await cell(page, 5, 'support_rep_id').locator('small').dblclick()
  await dialog.getByRole('combobox').fill('oka')
  await option(page, 'Chidi Okafor').click()
  await button(dialog, 'Save').click()
  await rowPanel(page).getByRole('link', { name: 'Chidi Okafor' }).waitFor()

  await database.query(`update customer set country = 'Sweden' where customer_id > 5`)
  await button(page, 'Delete row').click()
  await button(dialog, 'Delete').click()
  t.match(await dialog.getByRole('alert').innerText(), 'country has changed')
  t.equal(await stored(), 'Dahl Sweden 2')
  await database.query(`update customer set country = 'Norway' where customer_id > 5`)
  await button(dialog, 'Delete').click()
  await eventually(t, () => total(page), '5 rows')
  t.equal(await stored(), 'null')

  await button(page, 'New row').click()
  for (const name of ['first_name', 'last_name']) await dialog.getByLabel(name).fill('Oops')
  await page.keyboard.press('Enter')
  await eventually(t, () => total(page), '6 rows')
  await button(page, 'Undo').click()
  await button(dialog, 'Delete').click()
  await eventually(t, stored, 'null', 'an insert is undone')
})
