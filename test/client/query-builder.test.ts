import t from 'tap'
import { createClient, fromQueryBuilder } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  `create table people (id int primary key, name text, age int, low int, high int, tags text[]);
   create table pets (id serial primary key, person_id int references people, kind text, weight int);
   insert into people values (1, 'Ann', 30, 20, 40, '{a,b}'), (2, 'Lee, Bo', 50, 20, 40, '{b}'), (3, null, null, 1, 2, '{}'), (4, '5%', 0, 0, 9, '{a}');
   insert into pets (person_id, kind, weight) values (1, 'dog', 30), (1, 'cat', 4), (2, 'dog', 5), (2, 'dog', 6)`,
)
const api = createClient((await startApi(t, database.url)).url)

const rule = (field: string, operator: string, value?: unknown, more = {}) => ({
  field,
  operator,
  value,
  ...more,
})
type Rules = Parameters<typeof fromQueryBuilder>[0]['rules']
const and = (...rules: Rules) => ({ combinator: 'and', rules })
const or = (...rules: Rules) => ({ combinator: 'or', rules })
const match = (field: string, mode: string, value: unknown, threshold?: number) =>
  rule(field, '=', value, { match: { mode, threshold } })
const fields = { valueSource: 'field' }
const [one, two, dog] = [rule('id', '=', '1'), rule('id', '=', 2), rule('kind', '=', 'dog')]
const everyone = [1, 2, 3, 4]

const cases: [Rules[number], number[]][] = [
  [rule('name', '!=', 'Ann'), [2, 3, 4]],
  [rule('age', '<', '30'), [4]],
  [rule('age', '<=', '30'), [1, 4]],
  [rule('age', '>', '30'), [2]],
  [rule('age', '>=', '30'), [1, 2]],
  [rule('name', 'contains', '%'), [4]],
  [rule('name', 'beginsWith', 'a'), [1]],
  [rule('name', 'endsWith', 'Bo'), [2]],
  [rule('name', 'doesNotContain', 'n'), [2, 3, 4]],
  [rule('name', 'doesNotBeginWith', 'L'), [1, 3, 4]],
  [rule('name', 'doesNotEndWith', '%'), [1, 2, 3]],
  [rule('name', 'null', 'left over'), [3]],
  [rule('name', 'notNull'), [1, 2, 4]],
  [rule('name', 'in', 'Ann, Lee\\, Bo,'), [1, 2]],
  [rule('age', 'notIn', [0, 30]), [2, 3]],
  [rule('age', 'between', [0, 30]), [1, 4]],
  [rule('age', 'notBetween', '1,30'), [2, 3, 4]],
  [rule('tags', 'hasAll', 'a, b'), [1]],
  [rule('pets.kind', '=', 'cat'), [1]],

  [rule('age', '>', 'high', fields), [2]],
  [rule('age', 'between', 'low,high', fields), [1, 4]],
  [rule('age', 'notIn', ['low', 'high'], fields), [1, 2, 3]],

  [{ ...or(one, two), not: true }, [3, 4]],
  [{ rules: [one, 'or', two, 'and', rule('age', '=', 0)] }, [1]],
  [{ rules: [one, 'or', { ...two, muted: true }, 'and', rule('age', '=', 0)] }, [1, 4]],
  [or(one, { ...two, disabled: true } as typeof two), [1, 2]],
  [or(one, rule('~', '=', ''), rule('id', '~'), rule('id', 'in', ''), rule('id', 'between', '2,')), [1]],
  [or(one, and(), { ...and(two), muted: true }), [1]],
  [{ ...or(), not: true }, everyone],

  [match('pets', 'some', and(dog, rule('weight', '<', 10))), [2]],
  [match('pets', 'all', and(dog)), [2, 3, 4]],
  [match('pets', 'none', and(dog)), [3, 4]],
  [match('pets', 'atLeast', and(dog), 2), [2]],
  [match('pets', 'atMost', and(dog), 1), [1, 3, 4]],
  [match('pets', 'exactly', and(dog), 1), [1]],
  [match('pets', 'some', and()), everyone],
  [match('tags', 'some', and(rule('', '=', 'a'))), [1, 4]],
  [match('tags', 'all', and(rule('', '=', 'a'))), [3, 4]],
]

t.test('rules choose the right rows', async (t) => {
  for (const [tree, expected] of cases) {
    const { data } = await api.query('people', { filter: fromQueryBuilder(and(tree)) })
    t.strictSame(
      data.map(({ id }) => id),
      expected,
      JSON.stringify(tree),
    )
  }
})

t.test('what a filter cannot say is refused, never dropped', async (t) => {
  for (const tree of [
    { combinator: 'xor', rules: [one, two] },
    rule('age', '=', 'p', { valueSource: 'parameter' }),
    rule('age', '=', 1, { lhs: { kind: 'func' } }),
    rule('tags', 'hasAny', 'name', fields),
    match('pets', 'atLeast', and(dog), 0.5),
    match('pets', 'most', and(dog), 1),
    match('tags', 'some', and(rule('', '>', 'a'), rule('', '<', 'c'))),
    match('tags', 'none', and(or(rule('', '=', 'a'), rule('', '=', 'c')))),
  ]) {
    t.throws(() => fromQueryBuilder(and(tree)), TypeError, JSON.stringify(tree))
  }
  const filter = fromQueryBuilder(and(rule('age', 'resembles', 1)))
  await t.rejects(api.query('people', { filter }), { problem: { code: 'unknown_operator' } })
})
