import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import t from 'tap'
import { segments } from '../../src/explorer/state/fields.js'
import { joinList, splitList } from '../../src/explorer/state/rules.js'
import { curlFor, layOutSql } from '../../src/explorer/state/snippets.js'
import { blankView, fromFragment, toFragment } from '../../src/explorer/state/view.js'
import { pathSegment } from '../../src/language/field.js'

const awkward = fc.string({
  unit: fc.constantFrom(...`ab é🐕'"\`$()\\!;&#%+=,.-@\n\r\t\x1b\x7f\u202e`),
  minLength: 1,
})
const sample = <T>(arbitrary: fc.Arbitrary<T>) => fc.sample(arbitrary, { seed: 4, numRuns: 200 })

t.test('a shell hands a copied line to curl unchanged', async (t) => {
  const texts = sample(awkward)
  const url = (text: string) => `http://localhost/query/${encodeURIComponent(text)}`
  const lines = texts.map((search) => curlFor(url(search), { search }, true))
  t.notMatch(lines.join(''), /[^\n\P{C}]/u, 'no control or invisible character')

  const script = [`curl() { printf '%s\\0' "$@"; }`, ...lines].join('\n')
  const words = execFileSync('sh', {
    input: script,
    env: { ...process.env, PGWHERE_TOKEN: 'a b' },
    encoding: 'utf8',
  }).split('\0')
  t.strictSame(
    words.slice(0, -1).map((word, at) => (at % 7 === 6 ? JSON.parse(word) : word)),
    texts.flatMap((search) => [
      url(search),
      '-H',
      'Authorization: Bearer a b',
      '-H',
      'Content-Type: application/json',
      '-d',
      { search },
    ]),
  )
})

t.test('lists, paths and views are read back as they were written', async (t) => {
  const lists = sample(fc.uniqueArray(awkward, { minLength: 1 }))
  t.strictSame(
    lists.map((list) => splitList(joinList(list))),
    lists,
  )
  t.strictSame(
    lists.map((list) => segments(list.map(pathSegment).join('.'))),
    lists,
  )
  const views = lists.map((list) => ({
    ...blankView,
    resource: list[0],
    search: list[0],
    columns: list,
    sort: list,
    panel: '' as const,
    args: { [list[0]]: list[0] },
    row: { resource: list[0], key: Object.fromEntries(list.map((each) => [each, each])) },
    summary: { groups: list, measures: list, sort: list[0], kind: 'line' as const },
    filter: { logic: 'or' as const, rules: [{ field: list[0], operator: 'in' as const, values: list }] },
  }))
  t.strictSame(
    views.map((view) => fromFragment(new URL(toFragment(view), 'http://localhost').hash).view),
    views,
  )
})

t.test('a damaged filter in a link is noticed', async (t) => {
  const rule = (text: string) => `{"logic":"and","rules":[${text}]}`
  for (const filter of [
    '{"logic":"an',
    'null',
    '[]',
    rule('null'),
    rule('{"field":"a","operator":"toString","values":[]}'),
    rule('{"field":"a","operator":"eq","values":[1]}'),
  ])
    t.match(fromFragment(`#resource=a&filter=${filter}`), { damaged: true, view: { resource: 'a' } }, filter)
})

t.test('laying out SQL leaves quoted text alone', async (t) => {
  t.equal(
    layOutSql(
      `select " from " from t where a is distinct from ' where (' and exists (select 1 from u) limit $1`,
    ),
    `select " from "\nfrom t\nwhere a is distinct from ' where (' and exists (\n  select 1\n  from u)\nlimit $1`,
  )
})
