import t from 'tap'
import { is, serve } from './support.js'

const keys = { one: 'the-key-of-caller-one', two: 'the-key-of-caller-two' }
const { api } = await serve(
  t,
  `create table notes (code text primary key, owner int, size int, seen_at timestamptz);
  insert into notes values ('a', 1, 10, now()), ('b', 2, 20, now() - interval '2 days'), ('c', 2, 30, null);
  create table diaries (like notes including all); insert into diaries table notes`,
  {
    auth: { apiKeys: Object.values(keys).map((key, at) => ({ key, claims: { owner: at + 1 } })) },
    resources: {
      notes: { computed: { mine: { filter: is('owner', 'eq', { claim: 'owner' }) } } },
      diaries: { policy: is('owner', 'eq', { claim: 'owner' }) },
    },
  },
)
const { plans } = api.app.pgwhere.service.engine

/** The answer, and whether its plan came from the cache. */
async function send(path: string, request?: unknown, key = keys.one) {
  const { hits } = plans
  const { body } = await api.send(request ? 'POST' : 'GET', path, request, { authorization: `Bearer ${key}` })
  const found = body.data
    ? [body.data]
        .flat()
        .map(({ code }) => code)
        .join('')
    : body.code
  return [found, plans.hits > hits ? 'cached' : 'planned', ...(body.warnings ? ['warned'] : [])].join(' ')
}
const notes = (filter: unknown, key?: string) => send('/query/notes', { filter }, key)
/** A plan is kept from its second use. */
const times = ['first', 'second', 'third']

t.test('other values reuse a plan, unless they need another', async (t) => {
  t.equal(await notes(is('size', 'gte', 40)), ' planned')
  t.equal(await notes(is('size', 'gte', 20)), 'bc planned')
  t.equal(await notes(is('size', 'gte', 30)), 'c cached')
  t.equal(await notes(is('size', 'gte', '10')), 'abc cached')
  t.equal(await notes(is('size', 'gte', 20.5)), 'c planned')
  t.equal(await notes(is('size', 'gte', 'many')), 'invalid_value planned')
  t.equal(await notes(is('size', 'in', [10, 20])), 'ab planned')
  t.equal(await notes(is('size', 'in', [10, 30])), 'ac planned')
  t.equal(await notes(is('size', 'in', [20, 30, 40])), 'bc cached')
  t.equal(await notes(is('size', 'in', [20, null])), 'b planned')
})

t.test('so do other keys', async (t) => {
  t.equal(await send('/rows/notes/c'), 'c planned')
  t.equal(await send('/rows/notes/a'), 'a planned')
  t.equal(await send('/rows/notes/b'), 'b cached')
  t.equal(await send('/rows/notes/z'), 'not_found cached')
  t.equal(await send('/rows/notes/a/b'), 'invalid_request planned')
})

t.test('a warning goes to the request that earns it', async (t) => {
  t.equal(await notes(is('code', 'like', 'z')), ' planned warned')
  t.equal(await notes(is('code', 'like', 'z%')), ' planned')
  t.equal(await notes(is('code', 'like', 'y')), ' cached warned')
  t.equal(await notes(is('code', 'like', 'y%')), ' cached')
  for (const time of times) t.equal(await notes("code like 'z'"), ' planned warned', time)
})

t.test('a plan that reads the clock or a claim, or reaches a policy, is made each time', async (t) => {
  for (const time of times) t.equal(await notes(is('seen_at', 'gt', 'now-1d')), 'a planned', time)
  for (const time of times) t.equal(await notes(is('mine', 'eq', true)), 'a planned', time)
  t.equal(await notes(is('mine', 'eq', true), keys.two), 'bc planned')
  for (const time of times) t.equal(await send('/query/diaries'), 'a planned', time)
  t.equal(await send('/query/diaries', undefined, keys.two), 'bc planned')
  for (const time of times) t.equal(await send('/rows/diaries/a'), 'a planned', time)
  t.equal(await send('/rows/diaries/a', undefined, keys.two), 'not_found planned')
})
