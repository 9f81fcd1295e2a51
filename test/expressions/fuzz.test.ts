// Any text gets an answer or a refusal that blames the request.
import fc from 'fast-check'
import t from 'tap'
import { callableNames } from '../../src/language/expression.js'
import { operators } from '../../src/language/operators.js'
import { among } from '../property/arbitrary/common.js'
import { dataFrom } from '../property/world/data.js'
import { openWorld } from '../property/world/world.js'

const { load, api } = await openWorld(t, {
  resources: { pets: { policy: 'person.age > 0 or legs * 2 > 1' } },
})
await load(dataFrom(1))

const fields =
  `id age nick mood active balance tags scores prefs prefs.rank name born_on seen_at woke_at city.name manager
  pets pets.weight pets.visits.at pets.0.name clubs.people.age ancestors(manager).age spent "age" nope`.split(
    /\s+/,
  )
const literals = [
  '0',
  '-1',
  '1.5',
  '1e999',
  'null',
  'true',
  "''",
  "'a'",
  "'1 day'",
  "'2024-03-10'",
  "'month'",
  "'today'",
  "'?'",
]
const symbols = ['+', '-', '*', '/', '%', '=', '<', '!=', 'and', 'or']

const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    among(fields),
    among(literals),
    fc.tuple(tie('expression'), among(symbols), tie('expression')).map((parts) => `(${parts.join(' ')})`),
    fc.tuple(tie('expression'), among(operators), tie('expression')).map((parts) => `(${parts.join(' ')})`),
    ...[1, 1, 2, 3].map((length) =>
      fc
        .tuple(among(callableNames), fc.array(tie('expression'), { minLength: length, maxLength: length }))
        .map(([name, args]) => `${name}(${args.join(', ')})`),
    ),
  ),
}))
const marks = [
  '(',
  ')',
  ',',
  '.',
  "'",
  '"',
  '\\',
  '\0',
  '\ud800',
  '$1',
  '--',
  ';',
  'not',
  'is',
  'where',
  'order by',
  'desc',
  '.any(',
]
const soup = fc
  .array(among([...fields, ...literals, ...symbols, ...marks, ...marks, ...callableNames]), { maxLength: 8 })
  .map((words) => words.join(' '))

const places = [
  (text) => ['', { select: [{ field: text, as: 'v' }], sort: 'v', limit: 3 }],
  (text) => ['', { filter: `${text} is not null`, select: 'id' }],
  (text) => ['/count', { filter: text }],
  (text) => ['/aggregate', { groupBy: [text], select: ['count()', 'list(pets.name)'] }],
  (text) => ['/aggregate', { groupBy: ['age'], select: [text, 'count(pets)'], totals: true }],
]

t.test('seeded texts', async (t) => {
  const seed = Number(process.env.PROPERTY_SEED ?? 1)
  const texts = fc.sample(fc.oneof({ weight: 5, arbitrary: expression }, soup), {
    seed,
    numRuns: 1500 * Number(process.env.PROPERTY_ROUNDS ?? 1),
  })
  const faults = []
  let answered = 0
  for (const [index, text] of texts.entries()) {
    const [route, body] = places[index % places.length](text)
    const { status, body: problem } = await api.post(`/query/people${route}`, body)
    if (status === 200) answered++
    // PostgreSQL's own refusal of anything but a value means that the planner let a wrong type through.
    else if (status !== 400 || /^PostgreSQL cannot (compare|read a value as)/.test(problem.detail))
      faults.push([route, body, problem.detail])
  }
  t.strictSame(faults, [])
  t.ok(answered > texts.length / 8, `${answered} of ${texts.length} were answered`)
})
