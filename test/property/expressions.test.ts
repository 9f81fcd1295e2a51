import fc from 'fast-check'
import t from 'tap'
import { functionNames } from '../../src/language/functions.js'
import { among } from './arbitrary/common.js'
import { expressionsOver } from './arbitrary/expressions.js'
import { timeZone } from './arbitrary/filters.js'
import { aggregates, forms, windows } from './oracle/expressions.js'
import { sortBy } from './oracle/order.js'
import { keyOrder, related } from './oracle/paths.js'
import { property } from './world/check.js'
import { assertWalks } from './world/walk.js'
import { assertSame, openWorld } from './world/world.js'

const { load, ask } = await openWorld(t, { limits: { relations: 200 } })

const column = (name, prefix = '') => [prefix + name, (row) => row[name]]
const ofManager = (name) => [`manager.${name}`, (row) => row.manager?.[name] ?? null]
const person = expressionsOver({
  number: [
    column('age'),
    column('balance'),
    ofManager('age'),
    ['number(prefs.rank)', (row) => row.prefs?.rank ?? null],
  ],
  text: [column('nick'), ofManager('nick'), ['name.surname', (row) => row.name?.surname ?? null]],
  date: [column('born_on'), ofManager('born_on')],
  moment: [column('seen_at'), ofManager('seen_at')],
  boolean: [column('active')],
})

/** A pet's fields, as its owner names them and as they are named inside `any` or `where`. */
const petFields = (prefix, outer) => ({
  number: [column('weight', prefix), column('legs', prefix), [outer('age'), (row) => row.owner.age]],
  text: [column('name', prefix), [outer('nick'), (row) => row.owner.nick]],
})
const throughPets = expressionsOver(petFields('pets.', (name) => name))
const withinPets = expressionsOver(petFields('', (name) => `outer(${name})`))

const peopleOf = (data) =>
  sortBy(data.people, keyOrder('people')).map((row) => ({
    ...row,
    manager: related(data, 'people', row, 'manager')[0],
    pets: related(data, 'people', row, 'pets').map((pet) => ({ ...pet, owner: row })),
  }))

/** A long decimal comes as a string. */
const asNumbers = (value, wanted) => (typeof wanted === 'number' ? Number(value ?? NaN) : value)

async function givesAsEvaluated(expressions, zone, data) {
  const select = expressions.map(({ text }, index) => ({ field: text, as: `v${index}` }))
  const { data: rows } = await ask('people', { select, timeZone: zone })
  for (const [index, { text, value }] of expressions.entries()) {
    const wanted = peopleOf(data).map((row) => value(row, zone))
    assertSame({ [text]: rows.map((row, at) => asNumbers(row[`v${index}`], wanted[at])) }, { [text]: wanted })
  }
}

t.test('the oracle knows every function', async (t) => {
  const spelt = forms.map(({ spell }) => spell()).join(' ')
  // These two take only the types of extensions, and are tested with those.
  const others = [...Object.keys({ ...aggregates, ...windows }), 'json', 'distance']
  t.strictSame(
    functionNames.filter((name) => !others.includes(name) && !new RegExp(`\\b${name}\\(`).test(spelt)),
    [],
  )
})

await property(
  t,
  'every form gives what the oracle does',
  {
    load,
    arbitrary: fc.tuple(fc.noShrink(fc.tuple(...forms.map((form) => person.applied(form, 1)))), timeZone),
    runs: 4,
  },
  ([expressions, zone], data) => givesAsEvaluated(expressions, zone, data),
)

const nested = among(['number', 'text', 'date', 'moment', 'boolean']).chain((type) =>
  person.expression(type, 3),
)
await property(
  t,
  'so does a nested one',
  { load, arbitrary: fc.tuple(fc.array(nested, { minLength: 4, maxLength: 4 }), timeZone), runs: 25 },
  ([expressions, zone], data) => givesAsEvaluated(expressions, zone, data),
)

await property(
  t,
  'an expression filters, sorts and pages as it evaluates',
  {
    load,
    arbitrary: fc.tuple(
      person.expression('boolean', 2),
      among(['number', 'text', 'date']).chain((type) => person.expression(type, 2)),
      timeZone,
    ),
    runs: 40,
  },
  async ([filter, key, zone], data) => {
    const request = {
      filter: filter.text,
      select: ['id', { field: key.text, as: 'k' }],
      sort: '-k',
      timeZone: zone,
    }
    const kept = peopleOf(data).filter((row) => filter.value(row, zone))
    const order = [{ value: (row) => key.value(row, zone), direction: 'desc' }, ...keyOrder('people', 'desc')]
    const { data: whole } = await ask('people', request)
    assertSame(
      whole.map(({ id }) => id),
      sortBy(kept, order).map(({ id }) => id),
    )
    // A sort by the clock has other values in each walk.
    if (!/now\(/.test(key.text))
      await assertWalks((cursor) => ask('people', { ...request, limit: 5, ...cursor }), whole)
  },
)

const overPets = fc
  .record({
    of: throughPets.expression('number', 2),
    where: fc.option(withinPets.expression('boolean', 1)),
    by: withinPets.expression('number', 1),
    direction: among(['asc', 'desc']),
  })
  .map(({ of, where, by, direction }) =>
    Object.entries(aggregates).map(([name, aggregate]) => {
      const order = ['first', 'list'].includes(name) ? ` order by ${by.text} ${direction}` : ''
      return {
        text: `${name}(pets.id * 0 + ${of.text}${where ? ` where ${where.text}` : ''}${order})`,
        value(row) {
          const kept = row.pets.filter((pet) => where?.value(pet) ?? !where)
          return aggregate(
            sortBy(kept, [{ value: by.value, direction, nulls: 'last' }]).map((pet) => of.value(pet)),
          )
        },
      }
    }),
  )
await property(
  t,
  "an aggregate's paths mean the same rows",
  { load, arbitrary: overPets, runs: 12 },
  async (expressions, data) => {
    await givesAsEvaluated(expressions, 'UTC', data)
  },
)

const aboutPets = fc
  .tuple(
    throughPets.expression('number', 2),
    throughPets.expression('number', 1),
    withinPets.expression('boolean', 2),
  )
  .map(([left, right, inner]) => [
    {
      text: `pets.id * 0 + ${left.text} > ${right.text}`,
      value: ({ pets }) => pets.some((pet) => (left.value(pet) ?? NaN) > (right.value(pet) ?? NaN)),
    },
    { text: `pets.all(${inner.text})`, value: ({ pets }) => pets.every((pet) => inner.value(pet)) },
  ])
await property(
  t,
  'so do those of a comparison',
  { load, arbitrary: aboutPets, runs: 25 },
  (expressions, data) => givesAsEvaluated(expressions, 'UTC', data),
)

await property(
  t,
  'groups are measured and compared as evaluated',
  {
    load,
    arbitrary: fc.tuple(
      among(Object.keys(aggregates).filter((name) => name !== 'list')),
      person.expression('number', 1),
    ),
    runs: 20,
  },
  async ([name, of], data) => {
    const measure = `${name}(id * 0 + ${of.text})`
    const fields = [
      measure,
      `overall(${measure})`,
      ...Object.keys(windows).map((window) => `${window}(round(${measure} * 4))`),
    ]
    const select = fields.map((field, index) => ({ field, as: `v${index}` }))
    const { data: groups } = await ask('people/aggregate', { groupBy: ['active', 'age'], select })
    const over = (rows) => aggregates[name](rows.map((row) => of.value(row, 'UTC')))
    const measured = (group) =>
      over(peopleOf(data).filter(({ active, age }) => active === group.active && age === group.age))
    const rounded = (value) => value && Math.sign(value) * Math.round(Math.abs(value * 4))
    for (const group of groups) {
      const peers = groups.filter(({ active }) => active === group.active)
      const compared = Object.values(windows).map((window) =>
        window(peers.map(measured).map(rounded), peers.indexOf(group)),
      )
      const wanted = [measured(group), over(peopleOf(data)), ...compared]
      assertSame(
        wanted.map((value, index) => asNumbers(group[`v${index}`], value)),
        wanted,
      )
    }
  },
)
