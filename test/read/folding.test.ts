// The SQL of case-blind and accent-blind conditions is arranged for indexes. Here its rows are compared with those of
// the plain definition, which folds every row, first without indexes and then through the advised ones.
import t from 'tap'
import { createDatabase } from '../support/postgres.js'
import { connect, is } from './support.js'

const hardWords = [
  ...'Isparta ısparta ISPARTA İzmir izmir IZMIR ALİ ali Diyarbakır DİYARBAKIR i\u0307zmir I\u0307zmir'.split(
    ' ',
  ),
  ...'\u212Aelvin kelvin \u212Bngström Ångström angstrom Straße STRASSE STRA\u1E9EE \u017Ftrasse'.split(' '),
  ...'ΟΔΟΣ οδος οδοσ Οδός ΣΟΦΟΣ ΟΔΟΣI οδοσı \uFB01sh fish FISH ǅuro Æsir Łódź lodz Søren SOREN'.split(' '),
  ...'José Jose\u0301 JOSE jose Viê\u0323t viet Йод иод 한글 \u1112\u1161\u11AB が か a\u0483 \u0301'.split(
    ' ',
  ),
  ...'ИванI иванı иванi ЁЖ еж שלום أحمد احمد \u0627\u0654حمد 東京I ガス カス'.split(' '),
  ...['', ' ', 'pad ', 'a b', '50%', 'a_b', 'a\\b', '\u037E', ';', '\u1FEF', '`', '0123'],
]
const latinWords = hardWords.filter((word) => !/[^ -ÿ]/.test(word)).concat('ÉCOLE', 'école', 'ÿ')

interface Kind {
  type: string
  /** The collation under which case is folded, where that is not the column's own. */
  foldsAs?: string
  turkic?: boolean
  ascii?: boolean
  ignoresCase?: boolean
  nondeterministic?: boolean
}

/** What a condition means, as SQL over the column `c` and the value `$1`. */
function definition(
  kind: Kind,
  unicode: string | undefined,
  { operator, value, caseSensitive, accentSensitive },
) {
  const values: string[] = [value].flat()
  const isEquality = operator === 'eq' || operator === 'in'
  const isSubstring = !isEquality && operator !== 'like'
  const ignoreCase = caseSensitive === undefined ? isSubstring || !!kind.ignoresCase : !caseSensitive
  const ignoreAccents = accentSensitive === false
  const holds = (letters: RegExp) => values.some((one) => letters.test(one))
  const borrows = kind.ascii && ignoreCase && (ignoreAccents || holds(/[^ -~]/)) && unicode
  const collation = borrows || kind.foldsAs
  const pairs = ignoreCase && unicode !== undefined
  const pairsI = pairs && !kind.turkic && (holds(/[ıİ]/) || (holds(/[σςΣ]/) && holds(/I/)))
  const pairsSigma = pairsI || (pairs && holds(/[σςΣ]/))
  const triesDotless = pairs && !kind.turkic && !pairsSigma && holds(/I/)
  const fold = (text: string) => {
    if (pairsI) text = `translate(${text}, 'İı', 'ii')`
    if (ignoreCase) text = `lower(${text})`
    if (pairsSigma) text = `replace(${text}, 'ς', 'σ')`
    const unmarked = `regexp_replace(normalize(${text}, nfd), '[\\u0300-\\u036f]', '', 'g')`
    return ignoreAccents ? `normalize(translate(${unmarked}, 'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi'))` : text
  }
  const collated = (text: string) => (collation ? `(${text} collate ${collation})` : text)
  const test = (cell: string, sign: string, given: string) =>
    (triesDotless ? [given, `replace(${given}, 'I', 'ı')`] : [given])
      .map((one) => `${fold(cell)} ${sign} ${fold(`(case when false then ${cell} else ${one} end)`)}`)
      .join(' or ')

  const isPadded = kind.type.startsWith('char')
  let where: string
  if (isEquality) {
    const stored = `c = v::${isPadded ? 'bpchar' : kind.type === 'citext' ? 'citext' : 'text'}`
    const folded = test(collated('c::text'), '=', isPadded ? 'v::bpchar::text' : 'v')
    const addsStored = kind.nondeterministic && (ignoreCase || !kind.ignoresCase)
    const isNative = !ignoreAccents && ignoreCase === !!kind.ignoresCase
    where = isNative ? stored : addsStored ? `${folded} or ${stored}` : folded
  } else {
    const cells = (isPadded ? ['c::text', 'concat(c)'] : ['c::text']).map(collated)
    const unfolded = !isSubstring && holds(/_/) ? cells.map((cell) => `${cell} like v`) : []
    where = [...cells.map((cell) => test(cell, 'like', 'v')), ...unfolded].join(' or ')
  }
  const [before, after] = [/contains|endsWith/, /contains|startsWith/].map((at) =>
    at.test(operator) ? '%' : '',
  )
  const bound = isSubstring ? values.map((one) => before + one.replace(/[\\%_]/g, '\\$&') + after) : values
  return { where: `c is not null and exists (select from unnest($1::text[]) v where ${where})`, bound }
}

function conditions(words: string[], count: number, foldsAccents: boolean, seed: number) {
  let state = seed
  const pick = <Item>(items: readonly Item[]) =>
    items[(state = (state * 48_271) % 2_147_483_647) % items.length]!
  const word = () =>
    pick([
      (text) => text,
      (text) => text.toLowerCase(),
      (text) => (foldsAccents ? text.toUpperCase() : text),
      (text) => text.normalize('NFD').replace(/\p{M}/gu, ''),
    ])(pick(words))
  const part = () =>
    word()
      .slice(pick([0, 0, 1, 2]))
      .slice(0, pick([3, 4, 20]))
  const values = {
    eq: word,
    in: () => Array.from({ length: pick([1, 3, 20]) }, word),
    contains: part,
    startsWith: () => word().slice(0, pick([2, 4])),
    endsWith: () => word().slice(-pick([2, 4])),
    like: () => `${pick(['', '%', '_'])}${part().replaceAll('\\', '')}${pick(['', '%', '_', '_%'])}`,
  }
  return Array.from({ length: count }, () => {
    const operator = pick(Object.keys(values))
    const caseSensitive = pick([false, false, false, true, undefined])
    const accentSensitive = foldsAccents ? pick([false, undefined]) : undefined
    return is('c', operator, values[operator](), { caseSensitive, accentSensitive })
  })
}

const seed = Number(process.env.PROPERTY_SEED ?? 1)
const count = 25 * Number(process.env.PROPERTY_ROUNDS ?? 1)

async function compare(t, options: string, kinds: Record<string, Kind>, words = hardWords) {
  const database = await createDatabase(t, 'create extension citext; create extension pg_trgm', options)
  const isUnicode = words === hardWords
  const [borrowed] = await database.query(
    `select quote_ident(name) as name from unnest(array['pg_c_utf8', 'C.utf8', 'und-x-icu']) with ordinality n (name, at)
     where name in (select collname from pg_collation) order by at`,
  )
  if (isUnicode)
    await database.query(
      `create collation loose (provider = icu, locale = '@colStrength=primary', deterministic = false)`,
    )
  for (const [name, { type }] of Object.entries(kinds)) {
    await database.query(`create table ${name} (id serial primary key, c ${type})`)
    await database.query(`insert into ${name} (c) select unnest($1::text[])`, [[...words, null]])
  }
  const cases = Object.entries(kinds).flatMap(([name, kind], at) =>
    conditions(words, count, isUnicode, 7919 * seed + at).map((filter) => ({ name, kind, filter })),
  )
  const wanted: number[][] = []
  for (const { name, kind, filter } of cases) {
    const { where, bound } = definition(kind, isUnicode ? borrowed.name : undefined, filter)
    const rows = await database.query(`select id from ${name} where ${where} order by id`, [bound])
    wanted.push(rows.map(({ id }) => id))
  }
  t.ok(wanted.filter((ids) => ids.length > 0).length > cases.length / 2, 'most conditions find rows')

  const all = [...words, null].map((_, at) => at + 1)
  async function differences(ids) {
    const found = []
    for (const [at, { name, filter }] of cases.entries()) {
      const others = all.filter((id) => !wanted[at]!.includes(id))
      const [sent, expected] = at % 4 === 3 ? [{ not: filter }, others] : [filter, wanted[at]!]
      const actual = await ids(name, { filter: sent, limit: 1000 })
      if (actual.join() !== expected.join())
        found.push({ name, sent, actual: actual.join(), expected: expected.join() })
    }
    return found
  }
  const { ids, read } = await connect(t, database.url)
  t.strictSame(await differences(ids), [], `without indexes, seed ${seed}`)

  const statements = new Set<string>()
  for (const { name, filter } of cases)
    for (const { sql } of (await read(`${name}/explain`, { filter })).advice) statements.add(sql)
  for (const sql of statements) await database.query(sql)
  const name = new URL(database.url).pathname.slice(1)
  await database.query(
    `alter database ${name} set enable_seqscan = off; alter database ${name} set enable_indexscan = off`,
  )
  const indexed = await connect(t, database.url)
  t.strictSame(await differences(indexed.ids), [], `through the advised indexes, seed ${seed}`)
  const remaining = []
  for (const { name, filter } of cases)
    remaining.push(...(await indexed.read(`${name}/explain`, { filter })).advice)
  t.strictSame(remaining, [], 'and no advice remains')
}

const utf8 = (locale: string) => `template template0 encoding 'UTF8' ${locale}`
const [{ major, hasLibc }] = await (
  await createDatabase(t)
).query(
  `select current_setting('server_version_num')::int / 10000 as major,
     exists (select from pg_collation where collname = 'C.utf8') as "hasLibc"`,
)
const provider = (name: string) => (major >= 15 ? `locale_provider ${name}` : '')

t.test("under a column's own collation", (t) =>
  compare(t, utf8(`${provider('libc')} locale 'C'`), {
    plain: { type: 'text', ascii: true },
    icu: { type: 'text collate "und-x-icu"' },
    turkish: { type: 'varchar(30) collate "tr-x-icu"', turkic: true },
    lithuanian: { type: 'text collate "lt-x-icu"' },
    padded: { type: 'char(12) collate "und-x-icu"' },
    loose: {
      type: 'text collate loose',
      foldsAs: '"default"',
      ascii: true,
      nondeterministic: true,
      ignoresCase: true,
    },
  }),
)

const kindsIn = (traits: Partial<Kind>): Record<string, Kind> => ({
  plain: { type: 'text', ...traits },
  bytewise: { type: 'text collate "C"', ascii: true },
  mail: { type: 'citext', ignoresCase: true, ...traits },
  loose: {
    type: 'text collate loose',
    foldsAs: '"default"',
    nondeterministic: true,
    ignoresCase: true,
    ...traits,
  },
})

t.test('in a database under libc', { skip: !hasLibc }, (t) =>
  compare(t, utf8(`${provider('libc')} locale 'C.utf8'`), kindsIn({})),
)

t.test('in a Turkish database under ICU', { skip: major < 15 }, (t) =>
  compare(t, utf8(`locale_provider icu icu_locale 'tr' locale 'C'`), kindsIn({ turkic: true })),
)

t.test('in a database in Latin-1', (t) =>
  compare(
    t,
    `template template0 encoding 'LATIN1' ${provider('libc')} locale 'C'`,
    { plain: { type: 'text' }, icu: { type: 'text collate "und-x-icu"' } },
    latinWords,
  ),
)

t.test('no character of the basic plane loses or keeps an accent by a short way', async (t) => {
  const database = await createDatabase(
    t,
    `create table letters (code int primary key, c text collate "und-x-icu", decomposed text collate "und-x-icu");
     insert into letters select code, c, normalize(c, nfd) || U&'\\0301'
     from generate_series(1, 65535) code, concat('Ж', case when code not between 55296 and 57343 then chr(code) end) c`,
  )
  const { read } = await connect(t, database.url)
  for (const caseSensitive of [true, false]) {
    const { advice } = await read('letters/explain', {
      filter: is('c', 'eq', 'x', { caseSensitive, accentSensitive: false }),
    })
    // The added accent sends the same text the long way.
    const folded = /\(case .* end\)/.exec(advice[0].sql)![0]
    const differing = `select code from letters where ${folded} <> ${folded.replaceAll('"c"', 'decomposed')}`
    t.strictSame(await database.query(differing), [])
  }
})
