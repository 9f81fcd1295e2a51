// Opens the page of docs/tutorial.md in a browser, without and then with authentication.
import { readFileSync } from 'node:fs'
import t from 'tap'
import { blocksOf, settingsOf } from '../docs/support.js'
import { startApi } from '../support/api.js'
import { until } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'
import { startBrowser, startPageServer } from './support/browser.js'

const block = (kind) => blocksOf('docs/tutorial.md').find((block) => block.kind === kind)!.code
const installed = (path) => readFileSync(new URL(path, import.meta.url), 'utf8')

const database = await createDatabase(t, block('sql'))
const pages = await startPageServer(t)
const browser = await startBrowser(t)

async function openGrid(t, settings, option = '') {
  const api = await startApi(t, database.url, { ...settings, cors: [pages.origin] })
  const html = block('html')
    .replace('http://localhost:3000', api.url)
    .replace('pagination: true', `${option} $&`)
    .replace(/<link .*href="(.*)".*>/, (_, path) => `<style>${installed(path)}</style>`)
    .replace(/<script src="(.*)">/, (_, path) => `<script>${installed(path)}\n`)
  const page = await browser.open(await pages.add('', html))
  t.teardown(() => page.close())
  const cells = () => page.locator('.tabulator-cell').allTextContents()
  await until(async () => (await cells()).length > 0)
  return { page, cells }
}

const ordersOfAda = ['Desk', '240', 'Ada', 'Lamp', '35', 'Ada']

t.test('the grid filters on the server', async (t) => {
  const { page, cells } = await openGrid(t, {})
  t.strictSame(await cells(), ordersOfAda)
  t.equal(await page.locator('.tabulator-pages button').count(), 3)
  await page.locator('[tabulator-field="customer.name"] input').pressSequentially('ben')
  await until(async () => (await cells()).includes('Ben'))
  t.strictSame(await cells(), ['Chair', '120', 'Ben', 'Desk lamp', '45', 'Ben'])
})

t.test("with a key it shows only that customer's orders", async (t) => {
  const { page, cells } = await openGrid(t, settingsOf('docs/tutorial.md'), block('js'))
  t.strictSame(await cells(), ordersOfAda)
  t.equal(await page.locator('.tabulator-pages button').count(), 1)
})
