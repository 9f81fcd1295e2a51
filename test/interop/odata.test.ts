// Runs the manual's set-ups of the two OData clients that are open source, from another origin.
import t from 'tap'
import { blocksOf } from '../docs/support.js'
import { oddSql } from '../odata/support.js'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'
import { startBrowser, startPageServer } from './support/browser.js'

const [pages, browser, database] = await Promise.all([
  startPageServer(t),
  startBrowser(t),
  createDatabase(t, edgeSql + oddSql),
])
const api = await startApi(t, database.url, { cors: [pages.origin] })

const setUp = (client: string) =>
  blocksOf('docs/odata.md')
    .find(({ kind }) => kind === `js ${client}`)!
    .code.replace('http://localhost:3000', api.url)

/** Gives what the module `source` stores in `window.outcome`. */
async function outcomeOf(source: string, body?: string) {
  const page = await browser.open(await pages.add(source, body), { timezoneId: 'Europe/Oslo' })
  return (await page.waitForFunction('window.outcome', undefined, { timeout: 90_000 })).jsonValue()
}

t.test("Kendo's DataSource filters, sorts and pages", async (t) => {
  const outcome = await outcomeOf(
    `
    import 'kendo-ui-core/js/kendo.data.js'
    ${setUp('kendo')}
    const found = async (query) => {
      await people.query({ page: 1, pageSize: 20, ...query })
      return [people.view().map(({ id }) => id), people.total()]
    }
    window.outcome = {
      page: await found({ page: 2, pageSize: 2, sort: [{ field: 'city.name', dir: 'desc' }, { field: 'id', dir: 'asc' }] }),
      lacks: await found({ filter: { field: 'nick', operator: 'doesnotcontain', value: 'i' } }),
      day: await found({ filter: { field: 'born_on', operator: 'eq', value: new Date(1994, 0, 1) } }),
      either: await found({ filter: { logic: 'or', filters: [
        { field: 'nick', operator: 'isnullorempty' }, { field: 'age', operator: 'gt', value: 40 }] } }),
    }`,
    '<script src="/node_modules/jquery/dist/jquery.min.js"></script>',
  )
  t.strictSame(outcome, { page: [[1, 4], 5], lacks: [[1, 5], 2], day: [[4], 1], either: [[2, 3, 5], 3] })
})

t.test("OpenUI5's model filters, sorts, pages and groups, in batches", async (t) => {
  const source = `
    await new Promise((resolve) => sap.ui.require(['sap/ui/core/Core'], (Core) => Core.ready(resolve)))
    const names = ['odata/v4/ODataModel', 'Filter', 'Sorter'].map((name) => 'sap/ui/model/' + name)
    const [ODataModel, Filter, Sorter] = await new Promise((resolve) => sap.ui.require(names, (...all) => resolve(all)))
    ${setUp('openui5')}
    const read = async (list, start, length, ...keys) =>
      (await list.requestContexts(start, length)).map((row) => keys.map((key) => row.getProperty(key)).join())
    const outcome = {}
    people.sort([new Sorter('age'), new Sorter('id', true)])
    outcome.page = [await read(people, 1, 3, 'id'), people.getLength()]
    people.filter([
      new Filter({ path: 'nick', operator: 'Contains', value1: 'MI', caseSensitive: false }),
      new Filter('born_on', 'BT', '1980-01-01', '1999-01-01'),
      new Filter({ path: 'pets', operator: 'Any', variable: 'p', condition: new Filter('p/weight', 'GT', '1.5') }),
    ])
    outcome.filtered = await read(people, 0, 20, 'id')
    outcome.odd = await read(model.bindList('/kinds', null, [], new Filter('big', 'EQ', '9007199254740993')), 0, 5, 'big', 'wall')
    outcome.byKey = await model.bindContext("/shelves(room='A',number=2)", null, { $expand: 'books' }).requestObject('books/0/title')
    const $$aggregation = { aggregate: { weight: { grandTotal: true, subtotals: true, with: 'sum' } }, group: { name: {} }, groupLevels: ['type_of_animal'] }
    const groups = model.bindList('/pets', null, [], [], { $$aggregation, $count: true })
    await (await groups.requestContexts(0, 10))[2].expand()
    outcome.groups = await read(groups, 0, 10, 'type_of_animal', 'name', 'weight')
    outcome.key = await model.getMetaModel().requestObject('/_a____b__/$Type/$Key')
    window.outcome = outcome`
  const bootstrap = `<script id="sap-ui-bootstrap" src="/node_modules/@openui5/sap.ui.core/src/sap-ui-core.js" data-sap-ui-async="true" data-sap-ui-preload=""></script>`
  t.strictSame(
    await outcomeOf(
      `while (!window.sap?.ui?.require) await new Promise((go) => setTimeout(go, 20))\n${source}`,
      bootstrap,
    ),
    {
      page: [['5', '4', '1'], 5],
      filtered: ['2'],
      odd: ['9007199254740993,2024-07-01T12:00:00.5Z'],
      byKey: 'Atlas',
      groups: [',,54.1', 'cat,,12', 'dog,,42', 'dog,Rex,30', 'dog,Scruffy,12', 'fish,,0.1'],
      key: ['_1st'],
    },
  )
})
