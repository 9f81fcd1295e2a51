const letters = [...'abcdefghijklmnopqrstuvwxyz']
const wideColumns = letters.flatMap((first) => letters.map((second) => `${first}${second}`)).slice(0, 600)

export const bodiesSql = `
  create type mood as enum ('a', 'b');
  create type pair as (n int, words text[]);
  create table things (
    id serial primary key, n int check (n > 0), big bigint, amount numeric, ratio real, day date, at timestamptz, local timestamp,
    uid uuid, name text, mood mood, doc jsonb, nums int[], words text[], spans interval[], pair pair, pairs pair[],
    periods datemultirange, parent_id int references things);
  create table wide (key serial primary key, ${wideColumns.map((name) => `"${name}" int`).join(', ')});
  create table texts (id int primary key, ${letters.flatMap((letter) => [`${letter}1 text`, `${letter}2 text`]).join(', ')});
  insert into things (n) values (1), (2);
  create view wide_rows as select i as id, repeat('x', 1000000) as body from generate_series(1, 300) i;
  create view widening_rows as
    select i as id, repeat('x', case when i > 20000 then 1000000 else 1 end) as body from generate_series(1, 20300) i`

export interface BodyCase {
  readonly name: string
  readonly path: string
  readonly method?: string
  readonly type?: string
  readonly status: number
  /** @param bytes About how long the body is to be. */
  body(bytes: number): string | Buffer
}

type Item = string | ((index: number) => string)

const itemAt = (item: Item, index: number): string => (typeof item === 'string' ? item : item(index))
const times = (count: number, item: Item, separator = ','): string =>
  Array.from({ length: count }, (_, index) => itemAt(item, index)).join(separator)

/** As many items as fit. */
function fill(bytes: number, item: Item, separator = ','): string {
  if (typeof item === 'string')
    return (item + separator).repeat(bytes / Buffer.byteLength(item + separator) - 1) + item
  const items = []
  for (let next; (bytes -= Buffer.byteLength((next = item(items.length))) + separator.length) > 0;)
    items.push(next)
  return items.join(separator)
}

/** Equal lists, each nearly as long as a list may be. */
function lists(bytes: number, item: Item, wrap = (items: string) => `[${items}]`, separator = ','): string {
  const itemBytes = Buffer.byteLength(itemAt(item, 99_999)) + 1
  const count = Math.ceil(bytes / itemBytes / 99_999)
  return times(count, wrap(times(Math.floor(bytes / itemBytes / count), item)), separator)
}

const day = (index: number): string => new Date(index * 86_400_000).toISOString().slice(0, 10)
const uuid = (index: number): string => `"${String(index).padStart(32, '0')}"`
const key = (index: number): string => `"${index.toString(36)}_":1`
const condition = (field: string, operator: string, value: string): string =>
  `{"field":${field.startsWith('[') ? field : `"${field}"`},"operator":"${operator}","value":${value}}`
const zone = '"timeZone":"America/Argentina/Buenos_Aires"'

type Body = BodyCase['body']
const post = (name: string, path: string, status: number, body: Body, type?: string): BodyCase => ({
  name,
  path,
  status,
  body,
  ...(type && { type }),
})
const read = (name: string, status: number, body: Body): BodyCase =>
  post(name, '/query/things/count', status, body)
const insert = (name: string, status: number, body: Body, table = 'things'): BodyCase =>
  post(name, `/rows/${table}?dryRun=true&select=${table === 'wide' ? 'key' : 'id'}`, status, body)
const conditions = (bytes: number, field: string, item: Item, operator = 'in'): string =>
  `[${lists(bytes, item, (items) => condition(field, operator, `[${items}]`))}]`
const listed = (name: string, field: string, item: Item, operator = 'in'): BodyCase =>
  read(name, 200, (bytes) => `{${zone},"filter":${conditions(bytes, field, item, operator)}}`)
/** PostgreSQL would run out of time on these, so a filter that is never true stands beside them. */
const onlyPlanned = (name: string, field: string, item: Item, operator = 'in'): BodyCase =>
  read(name, 200, (bytes) => `{"filter":[{"or":[]},${conditions(bytes, field, item, operator)}]}`)
const cell = (name: string, column: string, item: Item, status = 201): BodyCase =>
  insert(name, status, (bytes) => `{"${column}":[${lists(bytes, item)}]}`)
const text = (name: string, status: number, unit: Item, wrap: (text: string) => string): BodyCase =>
  read(name, status, (bytes) => wrap(`"${fill(bytes, unit, '')}"`))
const filter = (field: string, operator: string) => (value: string) =>
  `{"filter":${condition(field, operator, value)}}`
const form = (name: string, grid: string, status: number, body: Body): BodyCase =>
  post(name, `/query/things/${grid}`, status, body, 'application/x-www-form-urlencoded')

export const bodyCases: BodyCase[] = [
  listed('in-integers', 'n', '1'),
  listed('in-bigints', 'big', String),
  listed('in-decimals', 'amount', '1.0'),
  listed('in-floats', 'ratio', '0.1'),
  listed('in-dates', 'day', (index) => `"${day(index)}"`),
  listed('in-zoned-days', 'at', (index) => day(index).replaceAll('-', '')),
  listed('in-offsets', 'local', (index) => `"${day(index)}T10:00+02"`),
  listed('in-uuids', 'uid', uuid),
  listed('in-texts', 'name', '"\\\\"'),
  listed('in-labels', 'mood', '"A"'),
  listed('in-tuples', '["n","name"]', '[1,1]'),
  listed('in-json-path', 'doc.a', '1'),
  onlyPlanned('in-json-values', 'doc', '{}'),
  listed('has-all', 'nums', '1', 'hasAll'),
  onlyPlanned('has-any-json', 'doc', '1', 'hasAny'),
  read(
    'in-1000-lists',
    200,
    (bytes) => `{"filter":[${times(1000, condition('n', 'in', `[${fill(bytes / 1000 - 50, '1')}]`))}]}`,
  ),
  read('eq-array', 200, (bytes) => filter('nums', 'eq')(`[${lists(bytes, '1')}]`)),
  read(
    'last-value-bad',
    400,
    (bytes) => `{"filter":${conditions(bytes, 'n', '1').replace(/1]}]$/, '"x"]}]')}}`,
  ),
  post('explain', '/query/things/explain', 200, (bytes) => `{"filter":${conditions(bytes, 'uid', uuid)}}`),
  read('broken-at-end', 400, (bytes) => `{"filter":${conditions(bytes, 'n', '1')},}`),
  read('line-breaks', 400, (bytes) => `${'\n'.repeat(bytes)}x`),
  read('utf-16', 200, (bytes) => Buffer.from(`{"filter":${conditions(bytes / 2, 'n', '1')}}`, 'utf16le')),
  read('unknown-keys', 400, (bytes) => `{${times(Math.min(bytes / 10, 99_999), key)}}`),
  read('bad-conditions', 400, () => `{"filter":[${times(19_000, '{}')}]}`),
  read(
    'deep-bad-conditions',
    400,
    () => `{"filter":${'['.repeat(100)}${times(19_000, '1')}${']'.repeat(100)}}`,
  ),
  read('empty-conditions', 200, () => `{"filter":[${times(9900, '{"not":[]}')}]}`),
  text('backslashes', 200, '\\\\', (value) => filter('name', 'in')(`[${value}]`)),
  text('non-ascii', 200, 'é😀', filter('name', 'eq')),
  text('like', 200, '\\\\\\\\', filter('name', 'like')),
  text('contains', 200, '%', filter('name', 'contains')),
  text('search-one-word', 200, 'a ', (value) => `{"search":${value}}`),
  text(
    'search-many-words',
    400,
    (index) => `${index.toString(36)} `,
    (value) => `{"search":${value}}`,
  ),
  post('search-many-fields', '/query/texts/count', 200, (bytes) => `{"search":"${'a'.repeat(bytes)}"}`),
  text('field-name', 400, '_', (value) => `{"select":[${value}]}`.replace('select', 'searchFields')),
  read('field-of-quotes', 200, (bytes) => filter(`doc.\\"${fill(bytes, '\\"\\"', '')}\\"`, 'eq')('1')),
  read('nested-functions', 400, (bytes) =>
    filter(`${'lower('.repeat(40)}${'_'.repeat(bytes)}${')'.repeat(40)}`, 'eq')('1'),
  ),
  insert('key-of-slashes', 400, (bytes) => `{"${'/'.repeat(bytes)}":1}`),
  cell('int-array', 'nums', '1'),
  cell('text-array', 'words', '"\\""'),
  cell('interval-array', 'spans', String),
  insert('composite-array', 201, (bytes) => `{"pairs":[${lists(bytes, '{"n":1}')}]}`),
  insert('composite-of-quotes', 201, (bytes) => `{"pairs":[{"words":["${fill(bytes, '\\"', '')}"]}]}`),
  insert('multirange', 201, (bytes) => `{"periods":"{${fill(bytes, '(,)')}}"}`),
  cell('json-exact-numbers', 'doc', (index) => `${index}.0`),
  cell('json-lists', 'doc', '[]'),
  cell('json-objects', 'doc', '{}'),
  cell('json-index-keys', 'doc', (index) => `{"1000":${index}}`),
  cell('json-deep-lists', 'doc', (index) => `${'['.repeat(100)}${index}${']'.repeat(100)}`),
  insert('json-keys', 201, (bytes) => `{"doc":[${lists(bytes, key, (members) => `{${members}}`)}]}`),
  insert('json-backslashes', 201, (bytes) => `{"doc":"${fill(bytes, '\\\\', '')}"}`),
  {
    ...post(
      'merge-patch',
      '/rows/things/1?dryRun=true&select=id',
      200,
      (bytes) => `{"doc":{"a":[${lists(bytes, '{"b":"cdefg"}')}]}}`,
    ),
    method: 'PATCH',
    type: 'application/merge-patch+json',
  },
  insert(
    'wide-rows',
    201,
    (bytes) => `[${fill(bytes, `{${times(120, (index) => `"${wideColumns[index]}":1`)}}`)}]`,
    'wide',
  ),
  insert(
    'sparse-rows',
    201,
    (bytes) => `[${times(Math.min(bytes / 100, 10_000), (index) => `{"${wideColumns[index % 600]}":1}`)}]`,
    'wide',
  ),
  insert('nested-rows', 201, (bytes) => `[${fill(bytes, `{"things":[{"nums":[${times(850, '1')}]}]}`)}]`),
  post(
    'upsert',
    '/write/things/upsert',
    200,
    (bytes) =>
      `{"dryRun":true,"select":"id","rows":[${fill(bytes, (index) => `{"id":${index + 2},"doc":[${times(210, '1.0')}]}`)}]}`,
  ),
  post(
    'update-refused',
    '/write/things/upsert',
    422,
    (bytes) => `{"rows":[{"id":1,"n":0,"nums":[${lists(bytes, '1')}]},{"id":2,"n":0}]}`,
  ),
  post(
    'batch',
    '/write',
    200,
    (bytes) =>
      `{"dryRun":true,"operations":[${fill(bytes, `{"resource":"things","action":"insert","rows":[{"nums":[${times(1100, '1')}]}]}`)}]}`,
  ),
  post(
    'set-filter',
    '/query/things/ag-grid',
    200,
    (bytes) =>
      `{${zone},"filterModel":{"at":{"values":[${times(Math.min(bytes / 80, 99_999), (index) => `"${day(index)}${' '.repeat(66)}"`)}]}}}`,
  ),
  post(
    'grid-search',
    '/query/things/datatables',
    400,
    (bytes) => `{"search":{"value":"${fill(bytes, 'a ', '')}"}}`,
  ),
  post(
    'grid-keywords',
    '/query/things/tabulator',
    400,
    (bytes) => `{"filter":[{"field":"name","type":"keywords","value":"${fill(bytes, 'ab', ' ')}"}]}`,
  ),
  post(
    'grid-smarter',
    '/query/things/tabulator',
    400,
    (bytes) => `{"filter":[{"field":"name","type":"smarter","value":"${fill(bytes, 'a', ' or ')}"}]}`,
  ),
  post(
    'grid-data-path',
    '/query/things/datatables',
    200,
    (bytes) => `{"columns":[{"data":"${fill(bytes, '[]\\\\.', '.')}"}]}`,
  ),
  post(
    'grid-data-dots',
    '/query/things/datatables',
    200,
    (bytes) => `{"columns":[{"data":"${fill(bytes, 'a', '.')}"}]}`,
  ),
  form(
    'form-ignored-keys',
    'datatables',
    200,
    (bytes) => `draw=1&${fill(bytes, (index) => (index % 999).toString(36), '&')}`,
  ),
  form(
    'form-distinct-keys',
    'datatables',
    200,
    (bytes) => `draw=1&${fill(bytes, (index) => `_${index.toString(36)}`, '&')}`,
  ),
  form('form-list', 'datatables', 400, (bytes) => fill(bytes, 'order[]=', '&')),
  form('form-brackets', 'datatables', 400, (bytes) => fill(bytes, `order${'[]'.repeat(60)}=`, '&')),
  form('form-ignored-brackets', 'datatables', 200, (bytes) =>
    fill(bytes, `search[set]${'[]'.repeat(60)}=`, '&'),
  ),
  form('form-short-lists', 'datatables', 400, (bytes) => fill(bytes, 'order[][]=', '&')),
  form('form-filters', 'datatables', 200, (bytes) =>
    lists(bytes, '1', (items) => `filter=n,in,${items}`, '&'),
  ),
  form('form-percents', 'datatables', 200, (bytes) => `filter=name,eq,${fill(bytes, '%+', '')}`),
  post(
    'multipart',
    '/query/things/tabulator',
    200,
    (bytes) => `${fill(bytes, '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n', '')}--b--\r\n`,
    'multipart/form-data; boundary=b',
  ),
  post('export-wide-rows', '/query/wide_rows/export', 200, () => '{}'),
  post('export-widening-rows', '/query/widening_rows/export', 200, () => '{}'),
]
