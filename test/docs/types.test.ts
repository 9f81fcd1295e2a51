// The table of docs/types.md, against /schema and against what each type makes of "".
import t from 'tap'
import { operatorTable } from '../../src/language/operators.js'
import { ok, writable } from '../writes/support.js'
import { textOf } from './support.js'

const quotedIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, name]) => name)
const [, forAll, forOrdered, table] =
  /Every type takes ([^]*?)An ordered type([^]*?)One that[^]*?-\s*\|\n([^]*?)\n\n/.exec(
    textOf('docs/types.md'),
  )!
const documented = table.split('\n').flatMap((line) => {
  const [, types, , ordered, blank, further] = line.split('|').map((cell) => cell.trim())
  const operators = quotedIn(forAll + (ordered === 'yes' ? forOrdered : '') + further).sort()
  return quotedIn(types).map((type) => ({ type, blank, operators }))
})

const { get, post } = await writable(
  t,
  `create extension citext; create extension ltree; create extension hstore; create extension cube;
   create type mood as enum ('sad'); create type pair as (one int, other int);
   create table samples (${documented.map(({ type }, index) => `c${index} ${type}`)})`,
)

t.test('the table says what each type supports', async (t) => {
  const { fields } = ok(await get('/schema/samples'))
  const { data } = ok(await post('/rows/samples', Object.fromEntries(fields.map(({ name }) => [name, '']))))
  t.ok(documented.length > 40)
  for (const [index, row] of documented.entries()) {
    const { name, operators } = fields[index]
    const positive = operators.filter((operator) => !operatorTable[operator].negates).sort()
    t.strictSame(
      { type: row.type, blank: data[name] === null ? 'null' : 'empty', operators: positive },
      row,
      row.type,
    )
  }
})
