import { exec } from 'node:child_process'
import { readFile } from 'node:fs/promises'
import { promisify } from 'node:util'
import type { Route } from 'playwright-core'
import t from 'tap'
import { startApi } from '../../support/api.js'
import { createDemoDatabase } from '../../support/postgres.js'
import { startBrowser } from '../support/browser.js'
import { button, cell, cellText, eventually, openExplorer, setCondition, total } from './support.js'

const database = await createDemoDatabase(t)
const { url } = await startApi(t, database.url)
const browser = await startBrowser(t)

const single = async (sql: string) => String(Object.values((await database.query(sql))[0])[0])
const people = async (where: string) => `${await single(`select count(*) from people p where ${where}`)} rows`

t.test('pick a resource, scroll, sort and go back', async (t) => {
  const page = await openExplorer(t, browser, url)
  await eventually(t, () => total(page), '1,000 rows')
  await page.getByRole('link', { name: 'visits' }).click()
  await eventually(t, () => total(page), '3,311 rows')
  await cell(page, 3, 'id').hover()
  await page.mouse.wheel(0, 1e6)
  await eventually(t, () => cellText(page, 3310, 'id'), '3311')

  await page.getByRole('columnheader', { name: 'cost' }).click()
  await eventually(t, () => cellText(page, 0, 'id'), await single('select id from visits order by cost, id'))
  await page.getByRole('columnheader', { name: 'cost' }).click()
  await eventually(t, () => cellText(page, 0, 'cost'), 'null')
  await page.goBack()
  await eventually(t, () => total(page), '1,000 rows')
})

t.test('a nested filter lasts through a reload, and is what curl, SQL and CSV give', async (t) => {
  const page = await openExplorer(t, browser, url, { permissions: ['clipboard-read', 'clipboard-write'] })
  await button(page, 'Filter').click()
  await setCondition(page, 'pets', 'any')
  await button(page, 'Add condition').last().click()
  await setCondition(page, 'species', 'eq', 'dog')
  await button(page, 'Add condition').last().click()
  await setCondition(page, 'visits', 'all')
  await button(page, 'Add condition').last().click()
  await setCondition(page, 'paid', 'eq', 'true')
  await button(page, 'Add group').first().click()
  await setCondition(page, 'name.surname', 'in', "O'Brien, Müller")
  await button(page, 'Add condition').last().click()
  await setCondition(page, 'born_on', 'lt', '1950-01-01')
  const expected = await people(`
    exists (select from pets where person_id = p.id and species = 'dog' and not exists (select from visits where pet_id = pets.id and not paid))
    and ((name).surname in ('O''Brien', 'Müller') or born_on < '1950-01-01')`)
  await eventually(t, () => total(page), expected)
  await page.reload()
  await eventually(t, () => total(page), expected)

  await page.getByRole('tab', { name: 'Request' }).click()
  const copy = async (name: string) => {
    await button(page, `Copy ${name}`).click()
    await page.getByRole('region', { name, exact: true }).getByText('Copied').waitFor()
    return page.evaluate(() => navigator.clipboard.readText())
  }
  const { stdout } = await promisify(exec)(await copy('curl'))
  t.equal(`${JSON.parse(stdout).page.total} rows`, expected)
  const answer = await fetch(`${url}/query/people`, { method: 'POST', body: await copy('JSON') })
  t.strictSame(await answer.json(), JSON.parse(stdout))

  await page.getByRole('tab', { name: 'SQL' }).click()
  t.match(await copy('SQL'), /"visits"/)
  t.match(await copy('Parameters'), /O'Brien/)

  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Export CSV').click()])
  t.equal(download.suggestedFilename(), 'people.csv')
  t.equal(`${(await readFile(await download.path(), 'utf8')).trim().split('\n').length - 1} rows`, expected)
})

t.test('operators and inputs fit the type', async (t) => {
  const page = await openExplorer(t, browser, url)
  await button(page, 'Filter').click()
  const offers = (operator: string) => page.getByLabel('Operator').locator(`[value=${operator}]`).count()
  await setCondition(page, 'balance', 'between')
  t.strictSame([await offers('contains'), await offers('has')], [0, 0])
  await page.getByLabel('To', { exact: true }).fill('-100')
  await eventually(t, () => total(page), await people('balance <= -100'))
  await setCondition(page, 'tags', 'hasAll', 'vip, insured')
  await eventually(t, () => total(page), await people(`tags @> '{vip,insured}'`))
  await setCondition(page, 'count(pets)', 'gte', '3')
  await eventually(
    t,
    () => total(page),
    await people('(select count(*) from pets where person_id = p.id) >= 3'),
  )
  await setCondition(page, 'created_at', 'lt', '2022-01-01')
  t.equal(await page.getByLabel('Value', { exact: true }).getAttribute('type'), 'date')
  await eventually(t, () => total(page), await people(`created_at < '2022-01-01Z'`))
  await setCondition(page, 'pets.species', 'in')
  await page.getByLabel('bird').check()
  await page.getByLabel('Logic').selectOption('nor')
  await eventually(
    t,
    () => total(page),
    await people(`id not in (select person_id from pets where species = 'bird')`),
  )
})

t.test('related and aggregate columns, and the chart', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=people&column=id&column=email&sort=email`)
  await button(page, 'Columns').click()
  await button(page, 'Remove column email').click()
  for (const [path, aggregate] of [['city.name'], ['pets.name'], ['pets.visits.cost', 'max']]) {
    await page.getByLabel('New column').fill(path)
    await page.keyboard.press('Enter')
    if (aggregate) await page.getByLabel('Aggregate').selectOption(aggregate)
    await button(page, 'Add column').click()
    await button(page, `Remove column ${aggregate ? `${aggregate}(${path})` : path}`).waitFor()
  }
  const id = await single(
    'select min(person_id) from pets where id in (select pet_id from visits) and person_id in (select person_id from pets group by 1 having count(*) > 1)',
  )
  const row = Number(id) - 1
  await eventually(
    t,
    () => cellText(page, row, 'max(pets.visits.cost)'),
    await single(`select max(cost) from visits join pets on pets.id = pet_id where person_id = ${id}`),
  )
  t.equal(
    await cellText(page, row, 'pets.name'),
    await single(`select string_agg(name, ', ' order by id) from pets where person_id = ${id}`),
  )
  t.equal(
    await cellText(page, row, 'city.name'),
    await single(`select c.name from people p left join cities c on c.id = city_id where p.id = ${id}`),
  )

  await page.getByRole('combobox', { name: 'Chart of' }).selectOption('city.name')
  const [top] = await database.query(
    'select c.name, count(*) from people left join cities c on c.id = city_id group by 1 order by 2 desc',
  )
  await button(page, `${top.name} ${top.count}`).click()
  await eventually(t, () => total(page), `${top.count} rows`)
})

t.test('a column that is slow to be accepted spoils neither the next one nor a removal', async (t) => {
  const page = await openExplorer(t, browser, `${url}/#resource=people&column=id&column=email&panel=`)
  await eventually(t, () => total(page), '1,000 rows')
  const checks: Route[] = []
  await page.route('**/query/people', (route) =>
    route.request().postDataJSON().limit === 0 ? void checks.push(route) : route.continue(),
  )
  await button(page, 'Columns').click()
  await page.getByLabel('New column').fill('city.name')
  await page.keyboard.press('Enter')
  await button(page, 'Add column').click()
  await button(page, 'Remove column email').click()
  await page.getByLabel('New column').fill('balance')
  await page.keyboard.press('Enter')
  await eventually(t, async () => checks.length, 1)
  await checks[0].continue()
  await eventually(t, () => page.locator('.chips span').allTextContents(), ['id', 'city.name'])
  t.equal(await page.getByLabel('New column').inputValue(), 'balance')
})

t.test('by keyboard alone', async (t) => {
  const page = await openExplorer(t, browser, url)
  await eventually(t, () => total(page), '1,000 rows')
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key)
  }
  await press('Tab', 'Enter', 'Tab', 'Tab', 'Enter')
  await page.keyboard.type('pet')
  await press('ArrowDown', 'Enter')
  await eventually(t, () => page.getByLabel('Field').inputValue(), 'pets.')
  await page.keyboard.type('na')
  await press('Tab', 'Tab')
  await page.keyboard.type('scruffy')
  await eventually(t, () => total(page), '72 rows')

  await press('Tab', 'Tab', 'ArrowRight', 'Enter', 'Enter')
  await eventually(
    t,
    () => cellText(page, 0, 'id'),
    await single(`select max(person_id) from pets where name = 'Scruffy'`),
  )
  await press('ArrowDown')
  // The grid reports the focused cell a moment later, and only then is there a button to copy it.
  await button(page, 'Copy cell').waitFor()
  await press('Tab')
  t.equal(await page.locator(':focus').innerText(), 'Copy cell', 'Tab leaves the grid')
  await press('Tab', 'ArrowRight')
  await eventually(t, () => page.getByRole('tab', { selected: true }).innerText(), 'Request')
})

t.test('loading, empty and failed views say so', async (t) => {
  const page = await openExplorer(t, browser, url)
  const cover = async () => (await page.locator('.cover').allInnerTexts()).join().replace(/\s+/g, ' ')
  await eventually(t, () => total(page), '1,000 rows')

  await database.query('begin; lock table people')
  await page.getByLabel('Search rows').fill('no such words')
  await eventually(t, cover, 'Loading rows…')
  await database.query('rollback')
  await button(page, 'Show all rows').click()
  await eventually(t, () => total(page), '1,000 rows')

  await button(page, 'Filter').click()
  await setCondition(page, 'emial', 'contains', 'a')
  await page.locator('.cover').getByText('Did you mean "email"?').waitFor()

  await page.context().setOffline(true)
  await button(page, 'Clear the filter').click()
  await page.locator('.cover').getByText('No answer from the server').waitFor()
  await page.context().setOffline(false)
  await button(page, 'Try again').click()
  await eventually(t, () => total(page), '1,000 rows')

  await page.goto(`${url}/#resource=pets&filter={"logic`)
  t.match(await page.locator('.warning').innerText(), 'damaged')
  await page.goto(`${url}/#resource=unicorns`)
  await page.getByText('No such resource').waitFor()
})

t.test("the manual's link, on a phone", async (t) => {
  const manual = await readFile(new URL('../../../docs/explorer.md', import.meta.url), 'utf8')
  const page = await openExplorer(t, browser, url + /localhost:3000(\S+)/.exec(manual)![1], {
    viewport: { width: 360, height: 740 },
  })
  await eventually(
    t,
    () => cellText(page, 0, 'count(pets)'),
    await single('select count(*) from pets group by person_id order by 1 desc'),
  )
  await button(page, 'Filter').click()
  await setCondition(page, 'created_at', 'between')
  await button(page, 'Columns').click()
  t.ok(
    await page.evaluate(() =>
      [...document.querySelectorAll('html, main')].every((box) => box.scrollWidth <= box.clientWidth),
    ),
    'nothing sticks out',
  )
  await page.getByLabel('Resource', { exact: true }).selectOption('clubs')
  await eventually(t, () => total(page), '8 rows')
})
