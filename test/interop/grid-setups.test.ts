// Runs the set-ups of docs/grids.md as they stand, and works each grid as a user would.
import { readFileSync } from 'node:fs'
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'
import { startBrowser, startPageServer } from './support/browser.js'
import { watchCounts } from './support/counts.js'
import { eventually } from './support/eventually.js'

const manual = readFileSync(new URL('../../docs/grids.md', import.meta.url), 'utf8')
const database = await createDemoDatabase(t)
const pages = await startPageServer(t)
const api = await startApi(t, database.url, { cors: [pages.origin] })
const browser = await startBrowser(t)

const owned = 'pets join people on people.id = person_id'
const container = '<div id="grid" style="height: 1200px"></div>'

async function openSetUp(t, heading, { body = container, edit = (source) => source } = {}) {
  const [, code] = /```jsx?\n(.*?)```/s.exec(manual.slice(manual.indexOf(`\n## ${heading}\n`)))
  const source = edit(code)
    .replaceAll('http://localhost:3000', api.url)
    .replace('export const table', 'const table = window.table')
  const url = await pages.add(source, body)
  const page = await browser.open(url, {
    timezoneId: 'America/New_York',
    viewport: { width: 1300, height: 1600 },
  })
  page.on('dialog', (dialog) => (t.fail(dialog.message()), dialog.dismiss()))
  t.teardown(() => page.close())
  return page
}

/** Waits until the grid shows the ids of the pets that the SQL finds. */
function watcher(t, shownIds, pageSize) {
  return async (where, order, pageNumber = 1) => {
    const rows = await database.query(`
      select pets.id from ${owned}
      where ${where} order by ${order} limit ${pageSize} offset ${(pageNumber - 1) * pageSize}`)
    const expected = rows.map(({ id }) => id)
    t.not(expected.length, 0)
    const read = async () => (await shownIds()).map((text) => Number(text.replaceAll(',', '')))
    await eventually(t, read, expected, `${where}, by ${order}, page ${pageNumber}`)
  }
}

const total = async (where) =>
  (await database.query(`select count(*)::int from ${owned} where ${where}`))[0].count
const lightestFirst = 'weight_kg nulls first, pets.id'
const heaviestFirst = 'weight_kg desc nulls last, pets.id desc'

t.test('AG Grid', async (t) => {
  const page = await openSetUp(t, 'AG Grid')
  // Rows stand in the document in any order.
  const ids = () =>
    page.$$eval('.ag-cell[col-id=id]', (cells) =>
      cells
        .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
        .map((cell) => cell.textContent),
    )
  const shows = watcher(t, ids, 20)
  await shows('true', 'pets.id')
  await page.getByLabel('Name Filter Input', { exact: true }).fill('PI')
  await shows(`pets.name ilike '%pi%'`, 'pets.id')
  const counts = watchCounts(page)
  await page.getByText('Weight kg').click()
  await shows(`pets.name ilike '%pi%'`, lightestFirst)
  await page.getByRole('button', { name: 'Next Page' }).click()
  await shows(`pets.name ilike '%pi%'`, lightestFirst, 2)
  t.equal(counts(), 0, 'neither a sort nor a page counts')
  t.match(
    await page.locator('.ag-paging-row-summary-panel').innerText(),
    `of ${await total(`pets.name ilike '%pi%'`)}`,
  )

  const [{ day }] = await database.query(`select max(born_on)::text as day from pets where name ilike '%pi%'`)
  await page.locator('.ag-floating-filter input[type=date]').fill(day)
  await shows(`pets.name ilike '%pi%' and pets.born_on = '${day}'`, lightestFirst)
})

t.test('MUI X Data Grid', async (t) => {
  const page = await openSetUp(t, 'MUI X Data Grid', { body: container.replace('1200', '1550') })
  const shows = watcher(t, () => page.locator('[role=gridcell][data-field=id]').allTextContents(), 25)
  await shows('true', 'pets.id')
  await page.getByRole('button', { name: 'Search', exact: true }).click()
  await page.getByRole('searchbox').fill('DOG pi')
  const found = `species = 'dog' and (pets.name ilike '%pi%' or email ilike '%pi%')`
  await shows(found, 'pets.id')
  const counts = watchCounts(page)
  await page.getByRole('columnheader').getByText('Weight kg').click()
  await shows(found, lightestFirst)
  await page.getByRole('button', { name: 'Go to next page' }).click()
  await shows(found, lightestFirst, 2)
  t.equal(counts(), 0, 'neither a sort nor a page counts')
  t.match(await page.locator('.MuiTablePagination-displayedRows').innerText(), `of ${await total(found)}`)

  const [{ day }] = await database.query(`select max(pets.born_on)::text as day from ${owned} where ${found}`)
  await page.getByRole('button', { name: 'Filters', exact: true }).click()
  await page.getByRole('combobox', { name: 'Column' }).click()
  await page.getByRole('option', { name: 'Born on' }).click()
  await page.locator('input[type=date]').fill(day)
  await shows(`${found} and pets.born_on = '${day}'`, lightestFirst)
  t.equal(await page.locator('[role=gridcell][data-field=born_on]').first().innerText(), day)
})

t.test('TanStack Table', async (t) => {
  const page = await openSetUp(t, 'TanStack Table')
  const shows = watcher(t, async () => (await page.innerText('#grid')).match(/^\d+/gm) ?? [], 10)
  await shows('true', 'pets.id')
  await page.evaluate(`table.getColumn('person_email').setFilterValue('AN')`)
  await page.evaluate(`table.getColumn('weight_kg').setFilterValue([5, undefined])`)
  await shows(`email ilike '%an%' and weight_kg >= 5`, 'pets.id')
  const counts = watchCounts(page)
  await page.evaluate(`table.getColumn('weight_kg').toggleSorting(true)`)
  await shows(`email ilike '%an%' and weight_kg >= 5`, heaviestFirst)
  await page.evaluate('table.nextPage()')
  await shows(`email ilike '%an%' and weight_kg >= 5`, heaviestFirst, 2)
  t.equal(counts(), 0, 'neither a sort nor a page counts')
})

for (const [transport, options] of [
  ['GET', ''],
  ['a form', `type: 'POST'`],
  ['JSON', `type: 'POST', submitAs: 'json'`],
]) {
  t.test(`DataTables by ${transport}`, async (t) => {
    const edit = (source) => source.replace(/ajax: ('.*'),/, `ajax: { url: $1, ${options} },`)
    const page = await openSetUp(t, 'DataTables', { body: '<table id="grid"></table>', edit })
    const shows = watcher(t, () => page.locator('#grid tbody td:first-child').allTextContents(), 10)
    await shows('true', 'pets.id')
    await page.getByRole('searchbox').fill('eclair !muller')
    const found = `pets.name = 'Éclair' and (people.name).surname <> 'Müller'`
    await shows(found, 'pets.id')
    await page.locator('th', { hasText: 'Weight' }).click()
    await shows(found, lightestFirst)
    await page.getByLabel('Next').click()
    await shows(found, lightestFirst, 2)
    t.match(
      await page.innerText('.dt-info'),
      `filtered from ${(await total('true')).toLocaleString('en')} total`,
    )

    await page.getByRole('button', { name: 'Add Condition' }).click()
    await page.selectOption('.dtsb-data', { label: 'Weight' })
    await page.selectOption('.dtsb-condition', '>')
    await page.locator('input.dtsb-value').pressSequentially('5')
    await shows(`${found} and weight_kg > 5`, lightestFirst)
  })
}

for (const [transport, options] of [
  ['GET', ''],
  ['a form', `ajaxConfig: 'POST',`],
  ['JSON', `ajaxConfig: 'POST', ajaxContentType: 'json',`],
]) {
  t.test(`Tabulator by ${transport}`, async (t) => {
    const page = await openSetUp(t, 'Tabulator', {
      edit: (source) => source.replace('ajaxURL', `${options} ajaxURL`),
    })
    const shows = watcher(t, () => page.locator('.tabulator-cell[tabulator-field=id]').allTextContents(), 10)
    const header = (field) => page.locator(`.tabulator-col[tabulator-field="${field}"]`)
    await shows('true', 'pets.id')
    await header('person.name.surname').locator('input').pressSequentially('SEN')
    await shows(`(people.name).surname ilike '%sen%'`, 'pets.id')
    await header('weight_kg').locator('input').pressSequentially('4')
    const found = `(people.name).surname ilike '%sen%' and weight_kg >= 4`
    await shows(found, 'pets.id')
    await header('weight_kg').getByText('Weight').click()
    await shows(found, lightestFirst)
    await page.getByRole('button', { name: 'Next Page' }).click()
    await shows(found, lightestFirst, 2)
  })
}
