export const typesSql = `
  create extension citext; create extension hstore; create extension ltree; create extension cube;
  create type size as enum ('small', 'Large');
  create type pair as (n bigint, at timestamptz);
  create type nest as (inner_pair pair, sizes size[]);
  create type loose as (doc json, n int);
  create domain positive as int check (value > 0);
  create domain code as varchar(3) check (value <> 'no');
  create domain small_positive as positive check (value < 100);
  create domain sized as size;
  create domain numbers as int[];
  create domain document as jsonb;
  create domain paired as pair;
  create domain moment as timestamptz;
  create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
`

/** Different values of each type that PostgreSQL can order. */
export const orderedTypes = {
  smallint: ['-32768', '0', '32767'],
  bigint: ['-9223372036854775808', '9007199254740992', '9007199254740993'],
  numeric: ['-Infinity', '0.10', '12345678901234567890.123456789', '1e-30', 'NaN'],
  'numeric(5,2)': ['-1.5', '999.99'],
  real: ['0.1', '16777216', '3.4e38', 'Infinity', 'NaN'],
  'double precision': ['0.1', '0.30000000000000004', '1e300', '5e-324', '-Infinity', 'NaN'],
  money: ['-1.50', '1234.56'],
  oid: ['1', '4294967295'],
  boolean: ['false', 'true'],
  text: ['', ' a ', 'NULL', '{"a",\\b}', '😀', 'line\nbreak'],
  'text collate blind': ['a', 'B', 'c'],
  'text collate "en-x-icu"': ['a', 'B', 'é'],
  'varchar(3)': ['ab', 'abc'],
  'char(3)': ['a', 'abc'],
  '"char"': ['a', 'b'],
  name: ['a', 'B'],
  citext: ['a', 'B', 'c'],
  bytea: ['\\x', '\\x00ff', '\\x5c'],
  date: ['-infinity', '0044-03-15 BC', '0001-01-01', '2024-02-29', '12345-01-01', 'infinity'],
  timestamp: [
    '-infinity',
    '0044-03-15 12:00 BC',
    '2024-03-10 02:30:00.000001',
    '2024-03-10 00:00',
    'infinity',
  ],
  timestamptz: [
    '-infinity',
    '1800-01-01 00:00+00',
    '2024-03-10 02:30:00.999999+05:45',
    '12345-01-01 00:00+00',
  ],
  time: ['00:00', '12:30:00.000001', '24:00'],
  timetz: ['12:00+01', '12:00-05:30'],
  interval: ['-1 day +2 hours', '0', '1 year 2 mons 00:00:00.5'],
  uuid: ['00000000-0000-0000-0000-000000000000', '0b7e7dee-87b3-4c1e-9f0a-000000000001'],
  inet: ['192.0.2.1', '192.0.2.1/24', '2001:db8::1'],
  cidr: ['192.0.2.0/24', '2001:db8::/32'],
  macaddr: ['08:00:2b:01:02:03', '08:00:2b:01:02:04'],
  'bit(3)': ['001', '101'],
  varbit: ['0', '00', '101'],
  pg_lsn: ['0/1', '16/B374D848'],
  int4range: ['empty', '[1,3)', '(,5)'],
  tstzrange: ['[2024-01-01 00:00+01,)', '[2024-01-01,2024-02-01)'],
  daterange: ['[2024-01-02,2024-02-01)', 'empty'],
  int4multirange: ['{}', '{[1,3),[5,7)}'],
  tsvector: ['a fox', 'dog:1'],
  tsquery: ['a & b', 'c'],
  regclass: ['pg_class', 'pg_type'],
  ltree: ['a', 'a.b'],
  hstore: ['a=>1', 'a=>NULL, b=>2'],
  cube: ['(1,2)', '(3,4)'],
  jsonb: ['1', '"a"', 'true', '{"a": [1]}', '[1, 2]'],
  size: ['Large', 'small'],
  positive: ['1', '2'],
  small_positive: ['1', '99'],
  code: ['ab', 'abc'],
  sized: ['Large', 'small'],
  moment: ['2024-03-10 00:00+00', '2024-03-10 00:00:00.000001+00'],
  document: ['1', '{"a": 1}'],
  numbers: ['{1}', '{1,2}'],
  pair: ['(,)', '(1,)', '(9007199254740993,"2024-03-10 00:00+00")'],
  paired: ['(1,)', '(2,)'],
  nest: ['("(1,)",{small})', '(,{})'],
  'int[]': ['{}', '{1,NULL}', '{{1,2},{3,4}}'],
  'bigint[]': ['{9007199254740993}', '{{1},{2}}'],
  'text[]': ['{""}', '{"a,b","NULL"}', '{NULL}'],
  'varchar(3)[]': ['{a}', '{abc,b}'],
  'size[]': ['{small}', '{Large,small}'],
  'positive[]': ['{1}', '{2,3}'],
  'timestamptz[]': ['{"2024-03-10 00:00+01"}', '{infinity}'],
  'interval[]': ['{"1 day"}', '{"2 hours"}'],
  'bytea[]': ['{"\\\\x00"}', '{"\\\\xff"}'],
  'jsonb[]': ['{1}', '{"{\\"a\\": 1}"}'],
  'pair[]': ['{"(1,)"}', '{"(9007199254740993,)",NULL}'],
}

/** Values of types that have no order. */
export const unorderedTypes = {
  json: ['{"b": 1, "a": 2}', '[1]'],
  jsonpath: ['$.a', '$.b'],
  xml: ['<a/>', '<b>1</b>'],
  point: ['(1,2)', '(3,4)'],
  box: ['(2,2),(0,0)', '(4,1),(0,0)'],
  circle: ['<(0,0),1>', '<(1,1),2>'],
  polygon: ['((0,0),(1,1),(1,0))', '((0,0),(2,2),(2,0))'],
  xid: ['1', '2'],
  loose: ['({},1)', '([],2)'],
  'json[]': ['{1}', '{2,3}'],
  'box[]': ['{(1,1),(0,0);(2,2),(0,0)}', '{}'],
}
