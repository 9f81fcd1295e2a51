import fc from 'fast-check'
import t from 'tap'
import { PgwhereError } from '../../src/model/errors.js'
import { defaultLimits as limits } from '../../src/model/limits.js'
import { BareText, ExactNumber, jsonText } from '../../src/model/values.js'
import { decodeBody } from '../../src/request/body.js'
import { parseJson } from '../../src/request/json.js'
import { parseJsonLosslessly } from '../../src/request/json-parser.js'
import { parseQueryString, parseUrlRequest } from '../../src/request/url.js'

const seeded = { seed: 1, numRuns: 2000 }
const parse = (text: string) => parseJson(text, limits)
const fromUrl = (query: string) => parseUrlRequest(parseQueryString(query), limits)
const bare = (text: string) => new BareText(text)

t.test('JSON keeps every digit', async (t) => {
  for (const literal of [
    '9007199254740993',
    '0.10',
    '1e400',
    '-0',
    '1E5',
    '0.1234567890123456789',
    '1'.repeat(99),
  ])
    t.strictSame(parse(`{"a":[1,${literal}]}`), { a: [1, new ExactNumber(literal)] }, literal)
  t.strictSame(parse('[0,-1.5,9007199254740991,"0.10"]'), [0, -1.5, 9007199254740991, '0.10'])
})

t.test('a repeated key is refused wherever it stands and however it is spelt', async (t) => {
  t.throws(() => parse('{"a":[{"b":1,\n "b":1}]}'), { message: /line 2, column 2/, pointer: '/a/0/b' })
  t.throws(() => parse('{"a":1,"\\u0061":2}'), { pointer: '/a' })
  t.throws(() => parse('{"__proto__":1,"__proto__":2}'), { pointer: '/__proto__' })
  t.strictSame(parse('{"a":"\\":","b":{"a":"\\\\"}}'), { a: '":', b: { a: '\\' } })
})

t.test('__proto__ is a key like any other', async (t) => {
  for (const number of ['1', '1.0'])
    t.same(Object.keys(parse(`{"__proto__":{"a":${number}}}`) as object), ['__proto__'])
})

t.test('broken JSON is located and its usual cause named', async (t) => {
  const cases: [string, RegExp, RegExp?][] = [
    ['{\r\n"a": 1\r\n"b": 2}', /expected "," or "}" but found "\\"" at line 3, column 1/],
    ['{"a": [1,]}', /line 1, column 10/, /comma/],
    ["{'a': 1}", /column 2/, /double quotes/],
    ['{“a”: 1}', /column 2/, /straight/],
    ['{limit: 1}', /column 2/, /Windows shell/],
    ['limit=1', /column 1/, /in the URL/],
    ['```json\n{}\n```', /column 1/, /fence/],
    ['{} // all', /expected the end/, /comments/],
    ['{"a": "C:\\data"}', /column 10/, /backslash/],
    ['{"a":\u00a01}', /column 6/, /space/],
    ['{"a": "b', /found the end/],
  ]
  for (const [text, message, hint] of cases)
    t.throws(() => parse(text), { message, ...(hint && { hint }) }, text)
})

t.test('both ways of reading agree with JSON.parse, on valid and on damaged text', async (t) => {
  const damage = fc.tuple(
    fc.nat(),
    fc.nat(2),
    fc.string({ unit: fc.constantFrom(...'"\\,:[]{}-.e0 u\n'), maxLength: 2 }),
  )
  const outcome = (read: () => unknown) => {
    try {
      return JSON.stringify(JSON.parse(jsonText(read())))
    } catch (error) {
      if (error instanceof PgwhereError && /repeated/.test(error.message)) fc.pre(false)
      if (error instanceof PgwhereError || error instanceof SyntaxError) return 'refused'
      throw error
    }
  }
  const property = fc.property(
    fc.json({ maxDepth: 4, stringUnit: 'binary' }),
    damage,
    (json, [at, cut, added]) => {
      const text = json.slice(0, at % json.length) + added + json.slice((at % json.length) + cut)
      const expected = outcome(() => JSON.parse(text))
      return (
        outcome(() => parse(text)) === expected && outcome(() => parseJsonLosslessly(text, '')) === expected
      )
    },
  )
  t.doesNotThrow(() => fc.assert(property, seeded))
})

t.test('a body is decoded by its mark, else its charset, else as UTF-8', async (t) => {
  const text = '{"a":"Zürich €"}'
  const little = (start: string) => Buffer.from(start + text, 'utf16le')
  for (const bytes of [
    Buffer.from(`\uFEFF${text}`),
    little('\uFEFF'),
    little(''),
    little('\uFEFF').swap16(),
    little('').swap16(),
  ])
    t.equal(decodeBody(bytes, 'application/json; charset=iso-8859-1'), text)
  t.equal(decodeBody(Buffer.from([0x80, 0x92, 0xfc]), 'text/plain; Charset="Windows-1252"'), '€’ü')
  t.equal(decodeBody(Buffer.from([0x96, 0xbc]), 'text/plain;charset=shift_jis'), '名')
  t.throws(() => decodeBody(Buffer.from('{\n"ü"', 'latin1'), undefined), {
    status: 400,
    message: /UTF-8 at line 2, column 2/,
  })
  t.throws(() => decodeBody(little('\uFEFF').subarray(0, -1), undefined), { status: 400 })
  t.throws(() => decodeBody(Buffer.from('{}'), 'text/plain; charset=klingon'), { status: 415 })
  t.throws(() => decodeBody(Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), undefined), { status: 415 })
})

t.test('a filter in a URL', async (t) => {
  const cases: [string, object][] = [
    ['a,==,x, y', { field: 'a', operator: '==', value: bare('x, y') }],
    ['a,eq,null', { value: null }],
    ['a,eq,"null"', { value: 'null' }],
    ['a,eq,"say ""hi"""', { value: 'say "hi"' }],
    ['a,eq,"a" or "b"', { value: bare('"a" or "b"') }],
    ['a,eq,', { value: bare('') }],
    ['a,eq,""', { value: '' }],
    ['a,like,100%', { value: bare('100%') }],
    ['a,IN,1,null, "b,c" ,5",', { operator: 'IN', value: [bare('1'), null, 'b,c', bare('5"'), bare('')] }],
    ['a,in,', { operator: 'in', value: [] }],
    ['a,between,,5', { value: [bare(''), bare('5')] }],
    ['a,isNull', {}],
    ['a,isNull,', {}],
    ['b."c,d",eq,1', { field: 'b."c,d"', operator: 'eq', value: bare('1') }],
    ['quo"te,eq,1', { value: bare('1') }],
    ['a,any,b,eq,1', { value: { field: 'b', operator: 'eq', value: bare('1') } }],
    ['a,all,[]', { value: [] }],
  ]
  for (const [text, expected] of cases) {
    const [field, operator] = text.split(',')
    t.strictSame(fromUrl(`filter=${text}`), { filter: { field, operator, ...expected } }, text)
  }
  t.strictSame(
    fromUrl('filter=a,isNull&filter=age in (3,4)').filter[1],
    'age in (3,4)',
    'a text is left whole',
  )
  t.throws(() => fromUrl(`filter=${'a,any,'.repeat(20_000)}`), { code: 'limit_exceeded' })
})

t.test('any text survives a URL when it is quoted', async (t) => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'",% +&=#nul\né😀') }), { minLength: 1 })
  const property = fc.property(texts, (items) => {
    const filter = `a,in,${items.map((item) => `"${item.replaceAll('"', '""')}"`).join()}`
    const read = fromUrl(String(new URLSearchParams({ filter }))).filter as { value: unknown }
    return JSON.stringify(read.value) === JSON.stringify(items)
  })
  t.doesNotThrow(() => fc.assert(property, seeded))
})

t.test('the other keys of a URL', async (t) => {
  t.strictSame(fromUrl('Sort=a,-b&sort[]=c&select=[{"field":"a"}]&_=17&limit=&timeZone=Etc/GMT+5'), {
    Sort: ['a', '-b', 'c'],
    select: [{ field: 'a' }],
    limit: null,
    timeZone: 'Etc/GMT+5',
  })
  t.throws(() => fromUrl('limit=1&LIMIT=2'), { message: /twice/ })
  t.throws(() => fromUrl('search=Z%FCrich'), { message: /UTF-8/ })
})
