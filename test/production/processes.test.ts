import t from 'tap'
import { edgeSql } from '../support/postgres.js'
import { startCommand, startPostgres } from './support.js'

const primary = await startPostgres(t)
await primary.query(edgeSql)
const replica = await startPostgres(t, { replicaOf: primary })
// The second process reads another server, so nothing local to either can be part of a cursor or an ETag.
const apis = await Promise.all(
  [[], [replica.url]].map((replicas) =>
    startCommand(t, { databaseUrl: primary.url, replicas, writes: true }),
  ),
)

t.test('a cursor from one process is the same as, and good in, another', async (t) => {
  for (const sort of ['id', '-age,nick', 'city.name,-seen_at', '-count(pets)']) {
    const query = `/query/people?select=id&sort=${sort}`
    const walked = []
    for (let turn = 0, after = ''; after !== '&after=null'; turn++) {
      const answers = await Promise.all(apis.map(({ get }) => get(`${query}&limit=2${after}`)))
      t.equal(answers[0].text, answers[1].text)
      walked.push(...answers[turn % 2].body.data)
      after = `&after=${answers[turn % 2].body.page.next}`
    }
    t.strictSame(walked, (await apis[0].get(query)).body.data, sort)
  }
})

t.test('an ETag from one process holds in another', async (t) => {
  const [one, other] = apis
  const { etag } = (await other.get('/rows/people/1')).headers
  t.match(await one.get('/rows/people/1', { 'if-none-match': etag }), { status: 304 })
  t.match(await one.send('PATCH', '/rows/people/1', { age: 31 }, { 'if-match': etag }), { status: 200 })
  t.match(await other.send('PATCH', '/rows/people/1', { age: 32 }, { 'if-match': etag }), { status: 412 })
})
