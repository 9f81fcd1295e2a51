import t from 'tap'
import { startOData } from './support.js'

const { finds, refuses } = await startOData(t)

function filters(title: string, set: string, cases: Record<string, number[]>) {
  t.test(title, async (t) => {
    for (const [filter, ids] of Object.entries(cases)) await finds(t, `${set}?$filter=${filter}`, ids)
  })
}

filters('null equals null, and fails any other comparison', 'people', {
  'age ne 30': [2, 3, 5],
  'not (age gt 19)': [3, 5],
  'age gt null': [],
  'age le null': [3],
  'null eq age': [3],
  'age ge manager/age': [2],
  'age le age': [1, 2, 3, 4, 5],
  'age in (19,null)': [3, 5],
  'not age in (19, 30)': [2, 3],
  'age in ()': [],
  'manager eq null': [1],
  'manager/city ne null': [2, 3, 4, 5],
  'null eq null and 1 lt 2 and id eq 1': [1],
  'age add null eq null and id eq 1': [1],
})

filters('a function of null is null, and so is its not', 'people', {
  "not contains(nick,'j')": [2, 4, 5],
  "not (contains(nick,'j') or id eq 2)": [4, 5],
  "not (contains(nick,'j') and id eq 1)": [2, 3, 4, 5],
  "not not contains(nick,'j')": [1],
  "contains(nick,'j') eq false": [2, 4, 5],
  "contains(nick,'j') ne true": [2, 3, 4, 5],
  "contains(nick,'j') eq null": [3],
  "contains(nick,'')": [1, 2, 4, 5],
  "not contains(nick,'')": [],
  'not contains(nick,null)': [],
  "concat(concat(nick,' '),name/surname) eq null": [3],
  "indexof(nick,'i') eq -1": [1, 5],
  'not null or null': [],
  'not manager/pets/any()': [],
  'manager/pets/all(p:p/id gt 0)': [2, 3, 4, 5],
  'manager/pets/$count eq null': [1],
})

filters('precedence', 'people', {
  "not contains(nick,'j') and id lt 5": [2, 4],
  'id eq 1 or id eq 2 and age eq 19': [1],
  'id mul 2 add 1 eq 7': [3],
  'id mul (2 add 1) eq 6': [2],
  '10 sub id sub 1 eq 5': [4],
  '10 sub (id sub 1) eq 6': [5],
  '-id add 3 eq 1': [2],
  'age gt 20 eq id gt 1': [2, 4],
  "id EQ 1 OR Contains(nick, 'M')": [1, 2],
})

filters('numbers', 'people', {
  'age div 4 eq 7': [1, 4],
  '-age div 4 eq -7': [1, 4],
  'age div 4 mul 4 eq 28': [1, 4],
  'age div 4.0 eq 7.5 and age divby 4 eq 7.5': [1, 4],
  '-age mod 4 eq -3': [5],
  'round(age divby 4) eq 8 and floor(age divby 4) eq 7 and ceiling(age divby 4) eq 8': [1, 4],
  'age eq 3e1 and age mul 1e1 eq 300 and age eq 030': [1, 4],
  '30 lt age': [2],
  'case(age gt 30:1,age gt 20:2,true:3) eq 3': [3, 5],
})

filters('text respects case', 'people', {
  "contains(nick,'mi')": [4],
  "contains(tolower(nick),tolower('MI'))": [2, 4],
  "startswith(toupper(nick),toupper('é'))": [4],
  'endswith(name/given_names,nick)': [2, 4, 5],
  'not endswith(name/given_names,nick)': [1],
  "substring(nick,1) eq 'ia' or substring(nick,0,1) eq 'j'": [1, 2],
  "length(trim(concat(' ',nick))) eq 2": [1],
  "contains(cast(age, 'Edm.String'),'1') and contains(age,'1')": [2, 5],
  "cast(age,Edm.String) eq '41'": [2],
  "nick eq ''": [5],
  "mood eq 'happy' or mood eq ''": [],
  "mood in ('Sad','nothing')": [2],
  "tolower(mood) eq 'happy'": [1, 5],
  "contains(prefs,'dark')": [1],
})

filters('text stays text', 'texts', {
  "value eq 'O''Neil, \"Jr\"'": [7],
  "concat(value,'''') eq 'O''Neil, \"Jr\"'''": [7],
  "value eq 'null'": [8],
  "contains(value,'_') or endswith(value,'%25')": [1, 3],
  'uid eq 0b7e7dee-87b3-4c1e-9f0a-000000000001': [1],
  "uid eq '0b7e7dee-87b3-4c1e-9f0a-000000000001' or uid eq ''": [1],
  'value eq 0b7e7dee-87b3-4c1e-9f0a-000000000001': [],
})

filters('dates and times', 'people', {
  'seen_at ge 2024-03-11T01:00:00+01:00': [4],
  'seen_at eq 2024-03-10T00:00Z': [1],
  'born_on eq 1993-12-31T23:00:00+00:00': [],
  'born_on eq 1993-12-31T23:00:00+00:00&timeZone=Europe/Oslo': [4],
  'year(born_on) eq 1994 and month(born_on) eq 3 and day(born_on) eq 10': [1],
  'hour(seen_at) eq 23 and minute(seen_at) eq 59 and second(seen_at) eq 59': [2],
  'date(seen_at) eq 2024-03-10 and seen_at lt now()': [1, 2],
  'year(born_on) eq year(2005-01-01)': [5],
  "seen_at add duration'P1D' eq 2024-03-11T00:00:00Z&timeZone=America/New_York": [1],
  "seen_at add duration'-P1DT1H' eq 2024-03-09T23:00:00Z": [4],
  "born_on sub duration'PT1H' eq 1993-12-31": [4],
  "born_on sub 1994-01-01 eq duration'P68D'": [1],
  'totalseconds(seen_at sub 2024-03-10T23:00:00Z) eq 3600': [4],
})

filters('lambdas and counts', 'people', {
  "pets/any(p:p/name eq 'Scruffy' and p/type_of_animal eq 'cat')": [2],
  'pets/all(pets:pets/weight lt 13)': [1, 3, 5],
  'not pets/any()': [3],
  'pets/any(p:p/weight mul 2 gt age)': [2],
  "pets/any(p:nick eq 'jo' or $it/city/name eq 'Zürich')": [1, 2, 5],
  'pets/any(p:p/visits/any(v:v/cost gt p/weight mul 6 and v/cost gt age))': [2],
  "pets/any(p:p/name eq 'Rex' and clubs/any(c:c/name eq 'Chess'))": [4],
  'pets/any(p:manager eq null)': [1],
  'pets/$count ge 2': [1, 2],
  'pets/$count($filter=weight gt 3 and id ge $it/id) eq 1': [2],
  "pets/any(p:p/name eq 'Rex') eq false": [1, 3, 5],
})

filters('arrays', 'people', {
  "tags/any(t:t eq 'a')": [1, 5],
  "tags/any(t:t eq 'c' or startswith(t,'b'))": [1, 2, 5],
  "tags/any(t:t ne 'b')": [1, 5],
  "tags/all(t:t eq 'b')": [2, 3, 4],
  "tags/all(t:t ne 'a' and t ne 'c')": [2, 3, 4],
  'not tags/any()': [3, 4],
  'tags/$count eq 0': [3, 4],
  "'b' in tags": [1, 2],
})

filters('other types', 'kinds', {
  done: [1],
  'not done': [2],
  'done ne true': [2, 3],
  'big eq 9007199254740993': [1],
  'big eq 9007199254740992': [],
  'big div 2 eq 4503599627370496': [1],
  'ratio eq -INF': [1],
  'ratio eq NaN': [],
  'clock gt 08:30 and hour(clock) eq 8': [1],
  "span eq duration'P1DT2H' and span eq 'P1DT2H'": [1],
  'wall eq 2024-07-01T10:00:00.5Z&timeZone=Europe/Oslo': [1],
  "email eq 'ann@x.org'": [2],
  "email in ('Ann@x.org')": [1],
  "address eq '10.0.0.1' and spot eq '(1,2)'": [1],
  "address eq ''": [],
  'doc eq null': [3],
  "doc eq 'text'": [2],
  'grid/$count eq 4': [1],
})

t.test('parameter aliases', async (t) => {
  await finds(t, "people?$filter=age eq @a and nick ne @n and id in (@i,4)&@a=10 mul 3&@n='jo'&@i=1", [4])
  await finds(t, 'people?$filter=age eq @missing', [3])
})

t.test('$search', async (t) => {
  const cases = {
    'mia OR JO': [1, 2],
    'NOT i': [1, 3, 5],
    'm NOT (a OR x)': [4],
    'j OR m AND a': [1, 2],
    OR: [],
  }
  for (const [search, ids] of Object.entries(cases)) await finds(t, `people?$search=${search}`, ids)
  await finds(t, 'texts?$search="100 pct"', [2])
  await finds(t, 'texts?$search="pct 100"', [])
  await finds(t, "texts?$search=O'Neil", [7])
  await finds(t, `texts?$search='"pct 100'`, [2])
  await finds(t, 'people?$search=rex&searchFields=pets.name&$filter=age eq 30', [4])
})

t.test('what is invalid is 400', async (t) => {
  const mistakes = {
    'agee eq 1': /Did you mean "age"/,
    'Age eq 1': /Did you mean "age"/,
    'age eq 1 and': /column 9/,
    "age eq '30'": /Edm.Int32 and Edm.String/,
    "born_on eq 'today'": /Edm.Date and Edm.String/,
    'nick eq 1': /single quotes/,
    "nick eq 'a": /closing quote/,
    'not age eq 1': /not \(a eq b\)/,
    age: /true or false/,
    "pets/name eq 'Rex'": /collection/,
    'pets/all()': /Expected a name/,
    'age div 0 eq 1': /zero/,
    "substring(nick,0,-1) eq ''": /negative/,
    'contains(nick)': /2 arguments/,
    "lower(nick) eq ''": /no function/,
    'year(nick) eq 1': /does not apply/,
    'born_on eq 2023-02-30': /2023-02-30/,
    '': /ends/,
  }
  for (const [filter, message] of Object.entries(mistakes))
    await refuses(t, `people?$filter=${filter}`, 400, message)
})

t.test('what is valid but not served is 501', async (t) => {
  for (const filter of [
    "geo.intersects(city,geography'SRID=0;Point(1 2)')",
    'isof(pgwhere.people)',
    'cast(nick,Edm.Int32) eq 1',
    "mood has pgwhere.mood'Sad'",
    "matchesPattern(nick,'a')",
    'id in [1,2]',
    "substring(nick,-1) eq 'o'",
    "tags/any(t:t gt 'a' and t lt 'c')",
    'tags/any(t:t eq nick)',
    'pets/any(p:clubs/any(c:c/name eq p/name))',
    '$root/people(1)/age eq age',
  ])
    await refuses(t, `people?$filter=${filter}`, 501)
})

t.test('depth and size are bounded', async (t) => {
  const doubled = Array.from({ length: 25 }, (_, at) => `&@a${at}=@a${at + 1} add @a${at + 1}`).join('')
  for (const query of [
    `$filter=${'('.repeat(50_000)}`,
    `$filter=${'not '.repeat(10_000)}true`,
    `$filter=${'-'.repeat(50_000)}id eq 1`,
    `$filter=id${' add 1'.repeat(500)} eq 1`,
    `$filter=id${' div 2'.repeat(100)} eq 1`,
    `$filter=true${' or true'.repeat(2000)}`,
    '$filter=@a&@a=@a',
    `$filter=id eq @a0${doubled}`,
    `$search=${'NOT '.repeat(10_000)}a`,
    `$expand=${'manager($expand='.repeat(2000)}`,
    `$apply=${'concat('.repeat(5000)}`,
  ])
    await refuses(t, `people?${query}`, 400, /over the limit/)
})
