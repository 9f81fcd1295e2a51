// Requests in the forms that clients send, for those whose licences keep them out of the tests.
import t from 'tap'
import { startOData } from './support.js'

const { api, ask, finds, gives } = await startOData(t)

t.test('DevExtreme', async (t) => {
  const { body } = await ask('people?$top=0&$count=true', {
    accept: 'application/json;odata=verbose,text/plain',
  })
  t.hasStrict([body['@odata.count'], body.value.length], [5, 0])
  await finds(
    t,
    "people?$orderby=city/name desc,id&$skip=1&$top=2&$filter=(not contains(tolower(nick),'j')) and (not (age eq 19))",
    [4],
  )
  await finds(
    t,
    'people?$filter=(born_on ge 1994-01-01T00:00:00Z) and (born_on lt 1994-01-02T00:00:00Z)',
    [4],
  )
  await gives(t, 'people?$select=nick&$expand=city($select=name)&$top=1', [
    { id: 1, nick: 'jo', city: { id: 1, name: 'Oslo' } },
  ])
})

t.test('Syncfusion', async (t) => {
  await finds(
    t,
    "people/?$count=true&$filter=(tolower(nick) eq 'mia') or (nick eq null) or (nick eq '')&$skip=0&$top=12",
    [2, 3, 5],
  )
  await finds(
    t,
    "people/?$filter=(contains(tolower(cast(age, 'Edm.String')),'41')) or (contains(tolower(cast(nick, 'Edm.String')),'jo'))",
    [1, 2],
  )
  await finds(t, 'people/?$search=mia OR jo', [1, 2])
  await finds(t, 'people/?$filter=seen_at gt 2024-03-10T23:59:59.999Z', [2, 4])
  await gives(t, 'people/?$apply=groupby((mood))&$top=2&$orderby=mood desc', [
    { mood: 'Happy' },
    { mood: 'Fine' },
  ])
  t.equal((await ask('people/')).body['@odata.context'].split('/$metadata#')[0], `${api.url}/odata`)
})

t.test('Power Query', async (t) => {
  const headers = {
    'odata-maxversion': '4.0',
    maxdataserviceversion: '3.0',
    accept:
      'application/json;odata.metadata=minimal;q=1.0,application/json;odata=minimalmetadata;q=0.9,application/atomsvc+xml;q=0.8,application/atom+xml;q=0.8,application/xml;q=0.7,text/plain;q=0.7',
  }
  t.match(await ask('$metadata', headers), {
    headers: { 'content-type': /^application\/xml/, 'odata-version': /^4\.0$/ },
  })
  t.strictSame((await ask('people?$filter=born_on eq 1994-01-01&$select=id%2Cage&$top=1000', headers)).body, {
    '@odata.context': `${api.url}/odata/$metadata#people(id,age)`,
    value: [{ id: 4, age: 30 }],
  })
})

t.test('clients that give a GET a content type', async (t) => {
  t.equal(
    (await ask('people?%24top=1&%24count=true', { 'content-type': 'application/json' })).body['@odata.count'],
    5,
  )
})
