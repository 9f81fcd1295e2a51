// Real grids over tables whose estimates are wrong: how often they count, and whether they find the true end.
import type { Page } from 'playwright-core'
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { button, cellText, openExplorer, total } from './explorer/support.js'
import { startBrowser, startPageServer } from './support/browser.js'
import { watchCounts } from './support/counts.js'
import { eventually } from './support/eventually.js'
import { agGridDriver, muiDriver } from './support/grid-drivers.js'

// Both have 10,200 rows. The estimates are 30,000 and 10,001.
const database = await createDatabase(
  t,
  `create table overrated (id int primary key, note text) with (autovacuum_enabled = false);
   insert into overrated select generate_series(1, 30000);
   analyze overrated;
   delete from overrated where id > 10200;
   create view underrated as select id from overrated where id + 0 = id;
   create table items (id int primary key, note text);
   insert into items select generate_series(1, 300)`,
)
const pages = await startPageServer(t)
const api = await startApi(t, database.url, { cors: [pages.origin], writes: true })
const browser = await startBrowser(t)

const setUp = (source: string) =>
  pages.add(
    `import { agGridOptions, createClient, muiProps } from 'pgwhere-client'
     const api = createClient('${api.url}')
     const { resource, count } = Object.fromEntries(new URLSearchParams(location.search))
     const settings = { count, onCount: (counted) => (window.counted = counted) }
     const holder = document.querySelector('#grid')
     ${source}`,
    '<div id="grid" style="height: 500px"></div>',
  )

async function openGrid(t, url: string) {
  const page = await browser.open('about:blank')
  t.teardown(() => page.close())
  const counts = watchCounts(page)
  await page.goto(url)
  const counted = (rowCount: number, rowCountIsExact: boolean) =>
    eventually(t, () => page.evaluate('window.counted'), { rowCount, rowCountIsExact })
  return { page, counts, counted }
}

/** Keeps scrolling an AG Grid to its end, which moves as the count is corrected, until `read` gives the last id. */
async function scrollsTo(t, page: Page, read: () => Promise<string>, id: number) {
  await page.locator('[row-id]').first().hover()
  await eventually(t, async () => (await page.mouse.wheel(0, 1e7), read()), String(id), 'the last row')
}

t.test('AG Grid', async (t) => {
  const url = await setUp(`
    import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community'
    ModuleRegistry.registerModules([AllCommunityModule])
    window.grid = createGrid(holder, await agGridOptions(api, resource, settings))`)
  const idAt = (page, row) => async () => (await agGridDriver(page).cell(row, 'id').allTextContents()).join()

  for (const [resource, estimate] of Object.entries({ overrated: 30_000, underrated: 10_001 })) {
    await t.test(resource, async (t) => {
      const { page, counts, counted } = await openGrid(t, `${url}?resource=${resource}&count=estimate`)
      await counted(estimate, false)
      await scrollsTo(t, page, idAt(page, 10_199), 10_200)
      await counted(10_200, true)
      t.strictSame([counts(), await page.evaluate('grid.getDisplayedRowCount()')], [1, 10_200])
    })
  }

  await t.test('a sort does not count, and a filter and a refresh do', async (t) => {
    const { page, counts, counted } = await openGrid(t, `${url}?resource=items`)
    t.teardown(() => database.query('delete from items where id > 300'))
    await counted(300, true)
    await page.evaluate(`grid.applyColumnState({ state: [{ colId: 'id', sort: 'desc' }] })`)
    await eventually(t, idAt(page, 0), '300')
    t.equal(counts(), 1)
    await database.query('insert into items values (301)')
    await page.evaluate('grid.refreshInfiniteCache()')
    await counted(301, true)
    await agGridDriver(page).filter('ID', '7')
    await counted(1, true)
    t.equal(counts(), 3)
  })
})

t.test('MUI', async (t) => {
  const url = await setUp(`
    import { DataGrid } from '@mui/x-data-grid'
    import { createElement } from 'react'
    import { createRoot } from 'react-dom/client'
    const props = await muiProps(api, resource, { ...settings, createElement })
    createRoot(holder).render(<DataGrid {...props} apiRef={(window.grid = { current: null })} />)`)

  async function open(t, resource: string) {
    const opened = await openGrid(t, `${url}?resource=${resource}&count=estimate`)
    const { page } = opened
    const state = async () => [
      await page.locator('.MuiTablePagination-displayedRows').innerText(),
      (await muiDriver(page).column('id'))[0],
    ]
    return { ...opened, shows: (footer: string, firstId: string) => eventually(t, state, [footer, firstId]) }
  }

  await t.test('overrated', async (t) => {
    const { page, counts, counted, shows } = await open(t, 'overrated')
    await shows('1–25 of about 30,000', '1')
    await button(page, 'Go to next page').click()
    await shows('26–50 of about 30,000', '26')
    await button(page, 'Go to previous page').click()
    await shows('1–25 of about 30,000', '1')
    await page.evaluate('grid.current.setPage(1199)')
    await shows('10,176–10,200 of 10,200', '10176')
    await counted(10_200, true)
    t.equal(counts(), 1)
  })

  await t.test('underrated', async (t) => {
    const { page, counts, shows } = await open(t, 'underrated')
    await shows('1–25 of about 10,001', '1')
    await page.evaluate('grid.current.setPage(400)')
    await shows('10,001–10,025 of about 10,026', '10001')
    await button(page, 'Go to next page').click()
    await shows('10,026–10,050 of about 10,051', '10026')
    t.equal(counts(), 1)
  })
})

t.test('the explorer', async (t) => {
  await t.test('overrated', async (t) => {
    const page = await openExplorer(t, browser, `${api.url}/#resource=overrated&panel=`)
    await eventually(t, () => total(page), 'About 30,000 rows')
    await scrollsTo(t, page, () => cellText(page, 10_199, 'id'), 10_200)
    t.equal(await total(page), '10,200 rows')
  })

  await t.test('underrated', async (t) => {
    const page = await openExplorer(t, browser, `${api.url}/#resource=underrated&panel=`)
    await eventually(t, () => total(page), 'About 10,001 rows')
    const counts = watchCounts(page)
    await scrollsTo(t, page, () => cellText(page, 10_199, 'id'), 10_200)
    t.strictSame([await total(page), counts()], ['10,200 rows', 0])
  })

  await t.test('a sort and a column do not count, and a filter and a write do', async (t) => {
    const page = await openExplorer(t, browser, `${api.url}/#resource=items&panel=&sort=id`)
    await eventually(t, () => total(page), '300 rows')
    const counts = watchCounts(page)
    await page.getByRole('columnheader', { name: 'id' }).click()
    await eventually(t, () => cellText(page, 0, 'id'), '300')
    await button(page, 'Columns').click()
    await button(page, 'Remove column note').click()
    await page.getByRole('columnheader', { name: 'note' }).waitFor({ state: 'detached' })
    await eventually(t, () => total(page), '300 rows')
    t.equal(counts(), 0)

    await button(page, 'New row').click()
    await page.getByRole('dialog').getByLabel('id').fill('301')
    await page.keyboard.press('Enter')
    await eventually(t, () => total(page), '301 rows')
    await button(page, 'Filter').click()
    await page.getByLabel('Filter as text').fill('id > 100')
    await eventually(t, () => total(page), '201 rows')
    t.equal(counts(), 2)
  })
})
