import t from 'tap'
import { startApi } from '../support/api.js'
import { createDemoDatabase } from '../support/postgres.js'
import { startBrowser } from './support/browser.js'

const database = await createDemoDatabase(t)
const browser = await startBrowser(t)

t.test(
  '/docs asks for a token and then runs a request with it, loading nothing from elsewhere',
  async (t) => {
    const key = 'an-api-key-0123456789'
    const api = await startApi(t, database.url, { auth: { apiKeys: [{ key }] } })
    const page = await browser.open('about:blank')
    const strays: string[] = []
    page.on('request', (request) => request.url().startsWith(api.url) || strays.push(request.url()))
    page.on(
      'console',
      (message) => /Content.Security.Policy/i.test(message.text()) && strays.push(message.text()),
    )
    await page.goto(`${api.url}/docs`)

    await page.getByText('This needs a token.').waitFor()
    await page.getByLabel('Token or API key').fill(key)
    await page.keyboard.press('Enter')
    await page.locator('#operations-people-query_people_row .opblock-summary-control').click()
    await page.getByRole('button', { name: 'Execute' }).click()
    const answer = page.locator('.live-responses-table tbody')
    t.match(await answer.innerText(), /^\s*200[^]*"given_names"/)
    t.same(strays, [])
  },
)
