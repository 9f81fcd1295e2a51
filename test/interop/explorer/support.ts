import type { BrowserContextOptions, Locator, Page } from 'playwright-core'
import type { Test } from 'tap'
import type { startBrowser } from '../support/browser.js'

export { eventually } from '../support/eventually.js'

/** Opens the explorer. A breach of its content security policy, or a request to another origin, fails the test. */
export async function openExplorer(
  t: Test,
  browser: Awaited<ReturnType<typeof startBrowser>>,
  url: string,
  options: BrowserContextOptions = {},
) {
  const page = await browser.open('about:blank', { viewport: { width: 1700, height: 900 }, ...options })
  t.teardown(() => page.close())
  page.on('console', (message) => {
    if (/Content Security Policy|AG Grid/.test(message.text())) t.fail(message.text())
  })
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) t.fail(`requested ${request.url()}`)
  })
  await page.goto(url)
  return page
}

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true })
export const rowPanel = (page: Page) => page.getByRole('complementary', { name: 'Row', exact: true })
export const total = (page: Page) => page.locator('.results footer strong').innerText()
export const cell = (page: Page, row: number, field: string) =>
  page.locator(`[row-index="${row}"] [col-id=${JSON.stringify(`field:${field}`)}]`)
export const cellText = async (page: Page, row: number, field: string) =>
  (await cell(page, row, field).allTextContents()).join()

/** Fills in the last condition of the filter. */
export async function setCondition(page: Page, field: string, operator?: string, value?: string) {
  const line = page.locator('.rule > .line').last()
  await line.getByLabel('Field').fill(field)
  await page.keyboard.press('Tab')
  if (operator) await line.getByLabel('Operator').selectOption(operator)
  if (value === undefined) return
  const input = line.getByLabel(/^Values?$/)
  if (await input.evaluate((element) => element.tagName === 'SELECT')) await input.selectOption(value)
  else await input.fill(value)
}
