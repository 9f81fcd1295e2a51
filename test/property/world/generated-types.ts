// For each type, SQL with which PostgreSQL makes a random value, and the texts of its awkward ones.

const extensions = ['citext', 'hstore', 'ltree', 'cube', 'seg', 'isn', 'intarray']

export const generatorsSql = String.raw`
  create schema ext; create schema gen;
  ${extensions.map((name) => `create extension ${name} schema ext;`).join(' ')}
  create type gen.mood as enum ('', ' sad ', 'Happy', 'happy', 'NULL');
  create type gen.floatrange as range (subtype = float8);
  create type gen.textrange as range (subtype = text);
  create collation gen.caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
  create collation gen.letters (provider = icu, locale = 'tr@colStrength=primary', deterministic = false);
  create collation gen.canonical (provider = icu, locale = 'und', deterministic = false);
  create collation gen.libc (provider = libc, locale = 'C.UTF-8');
  create function gen.n(below float8) returns bigint return floor(random() * below);
  create function gen.pick(variadic items text[]) returns text return items[1 + gen.n(cardinality(items))];
  create function gen.hex(length int) returns text return left(md5(random()::text), length);
  create function gen.word() returns text return (select string_agg(gen.pick(
    'a', 'B', 'I', 'i', 'ı', 'İ', 'Σ', 'σ', 'ς', 'ß', 'É', 'e' || chr(769), 'Ж', '😀', ' ', '"', '\', '''', '%', '_', ',',
    '{', ')', chr(10)), '') from generate_series(0, 5));
  create function gen.float(digits int) returns float8 return (random() - 0.5) * 10 ^ (gen.n(2 * digits) - digits);
  create function gen.moment() returns timestamptz return to_timestamp((random() - 0.4) * 4e11);
  create function gen.spot() returns point return point(gen.float(9), gen.float(9));
  create function gen.doc() returns json
    return json_build_object(gen.word(), gen.float(20), '10', json_build_array(gen.word(), null), '9', gen.n(9));
`

const floatEdges = ['0', '-0', 'NaN', 'Infinity', '-Infinity']
const timeEdges = ['infinity', '-infinity']
const words = ['gen.word()', '', 'NULL', ' pad ', 'İzmir', 'ΟΔΟΣ']
const jsonEdges = ['null', '""', '[]', '"null"', '1.10', '[[1], null]', '12345678901234567890.5']
const collations = [
  '"C"',
  'gen.libc',
  '"en-x-icu"',
  '"tr-x-icu"',
  '"lt-x-icu"',
  'gen.caseless',
  'gen.letters',
  'gen.canonical',
]

function ranges(name, lowerBound) {
  const range = `${name}range(${lowerBound}, null)`
  return { [`${name}range`]: [range, 'empty', '(,)'], [`${name}multirange`]: [`multirange(${range})`, '{}'] }
}

/** A type's first item is the SQL, and the others are texts. */
export const generators: Record<string, string[]> = {
  bool: ['random() < 0.5'],
  int2: ['gen.n(65536) - 32768'],
  int4: ['gen.n(4e9) - 2e9', '-2147483648'],
  int8: ['gen.n(9e18)', '-9223372036854775808', '9007199254740993'],
  numeric: ['gen.float(40)::numeric * gen.n(1e9)', '1.10', 'NaN', '-Infinity', '1e-400'],
  'numeric(20,4)': ['gen.float(14)'],
  money: ['gen.float(15)::numeric', '-92233720368547758.08'],
  float4: ['gen.float(36)', ...floatEdges, '1e-45', '1234567.25', '669500000', '7.038531e-26'],
  float8: ['gen.float(300)', ...floatEdges, '5e-324', '1e23', '5.684341886080802e-14'],
  text: words,
  ...Object.fromEntries(collations.map((name) => [`text collate ${name}`, words])),
  varchar: words,
  'varchar(12) collate "tr-x-icu"': words,
  bpchar: ['gen.word()', 'a  '],
  'char(12)': words,
  name: words,
  'ext.citext': words,
  '"char"': ['(gen.n(255) - 128)::int', '', ' ', '\\', '\\303'],
  refcursor: ['gen.word()', '', ' a '],
  bytea: [`convert_to(gen.word(), 'utf8')`, '', '\\x00'],
  uuid: ['gen.hex(32)'],
  date: ['gen.moment()', ...timeEdges, '0001-12-31 BC', '5874897-12-31'],
  timestamp: ['gen.moment()', ...timeEdges, '2024-03-10 00:00', '294276-12-31 23:59:59.999999'],
  timestamptz: ['gen.moment()', ...timeEdges, '2024-03-10 00:00+00'],
  'timestamptz(2)': ['gen.moment()'],
  time: ['gen.moment()', '24:00', '00:00'],
  timetz: ['gen.moment()', '24:00-15:59:59'],
  interval: [
    `make_interval(0, (gen.n(99) - 50)::int, 0, (gen.n(99) - 50)::int, 0, 0, gen.float(8))`,
    '0',
    '-0.000001 s',
  ],
  'interval day to minute': ['gen.moment() - gen.moment()'],
  json: ['gen.doc()', ...jsonEdges, '{ "b" : 1E2,\t"a": "\\u00e9\\/\\ud83d\\ude00" }'],
  jsonb: ['gen.doc()', ...jsonEdges],
  jsonpath: [`'$.' || to_json(gen.word())`, '$'],
  xml: [`'<a>' || gen.word() || '</a>'`, '', ' a ', '<?xml version="1.0"?>\n<a/>'],
  'bit(5)': ['gen.n(32)'],
  varbit: ['gen.n(99)::bit(7)', ''],
  inet: [`'0.0.0.0'::inet + gen.n(4e9)`, '10.1.2.3/8', '::ffff:1.2.3.4'],
  cidr: [`'::'::inet + gen.n(9e18)`, '10.0.0.0/8', '10.0.0.1/32'],
  macaddr: ['gen.hex(12)'],
  macaddr8: ['gen.hex(16)'],
  tsvector: ['array_to_tsvector(array[gen.word(), gen.word()])', '', 'a:1A,2 b'],
  tsquery: [`plainto_tsquery('simple', gen.word())`, '', '!a:* <2> (b | c)'],
  point: ['gen.spot()', '(NaN,-0)'],
  line: ['line(gen.spot(), point(1e9, 2e9))'],
  lseg: ['lseg(gen.spot(), gen.spot())'],
  box: ['box(gen.spot(), gen.spot())'],
  path: ['polygon(box(gen.spot(), gen.spot()))', '[(0,0),(1,1)]'],
  polygon: ['box(gen.spot(), gen.spot())'],
  circle: ['circle(gen.spot(), random())'],
  ...ranges('int4', 'gen.n(1e9)::int'),
  ...ranges('int8', 'gen.n(9e18)'),
  ...ranges('num', 'gen.float(20)::numeric'),
  ...ranges('date', 'gen.moment()::date'),
  ...ranges('ts', 'gen.moment()::timestamp'),
  ...ranges('tstz', 'gen.moment()'),
  'gen.floatrange': ['gen.floatrange(gen.float(30), null)', 'empty'],
  'gen.textrange': ['gen.textrange(gen.word(), null)', '["",a]'],
  'gen.mood': [`gen.pick('', ' sad ', 'Happy', 'happy', 'NULL')`, '', ' sad '],
  oid: ['gen.n(4e9)'],
  xid: ['gen.n(4e9)::text'],
  xid8: ['gen.n(9e18)::text'],
  cid: ['gen.n(4e9)::text'],
  tid: [`format('(%s,%s)', gen.n(4e9), gen.n(6e4))`],
  pg_lsn: [`'0/0'::pg_lsn + gen.n(9e18)`],
  pg_snapshot: [`format('1:%s:2', 3 + gen.n(1e9))`],
  txid_snapshot: [`format('1:%s:', 3 + gen.n(1e9))`],
  aclitem: [`gen.pick('pg_monitor', '') || '=' || gen.pick('r', 'w*', 'ar') || '/pg_monitor'`],
  int2vector: [`gen.n(99) || ' ' || gen.n(99)`, ''],
  oidvector: [`gen.n(99) || ' ' || gen.n(99)`, ''],
  regclass: [`gen.pick('pg_class', 'pg_type')`, '-', '4000000000'],
  regtype: [`gen.pick('int4', 'text[]', 'ext.ltree', '"char"')`],
  regproc: [`gen.pick('now', 'gen.word')`],
  regprocedure: [`gen.pick('abs(int4)', 'gen.word()')`],
  regoper: [`gen.pick('||/', '|/')`],
  regoperator: [`gen.pick('+(int4,int4)', '-(none,int4)')`],
  regconfig: [`gen.pick('english', 'simple')`],
  regdictionary: [`gen.pick('english_stem', 'simple')`],
  regcollation: [`gen.pick('"C"', 'gen.letters')`],
  regnamespace: [`gen.pick('gen', 'ext')`],
  regrole: [`gen.pick('pg_monitor', 'pg_read_all_data')`],
  'ext.hstore': ['ext.hstore(array[gen.word(), gen.word(), gen.word(), null])', ''],
  'ext.ltree': [`gen.hex(2) || '.' || gen.hex(3)`, ''],
  'ext.lquery': [`gen.hex(2) || '.*{1,2}'`],
  'ext.ltxtquery': [`gen.hex(2) || ' & !b*'`],
  'ext.cube': ['ext.cube(array[gen.float(30), gen.float(30)])', '(1),(2)'],
  'ext.seg': [`gen.n(99) || ' .. ' || 100 + gen.n(99)`, '~5.0'],
  'ext.ean13': [`'400' || lpad(gen.n(1e9)::text, 9, '0') || '?'`],
  'ext.isbn13': [`'9780' || lpad(gen.n(1e8)::text, 8, '0') || '?'`],
}

/** The built-in types that PostgreSQL reads from no text. */
export const internalTypes = /^(gtsvector|pg_(node_tree|ndistinct|dependencies|mcv_list|brin_\w+))$/
