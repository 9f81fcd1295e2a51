import t from 'tap'
import { connect, is } from '../read/support.js'
import { startPostgres } from './support.js'

const { url, query } = await startPostgres(t)
await query(
  `create schema gis;
   create extension postgis schema gis;
   create table places (id int primary key, spot gis.geometry(point, 3857), globe gis.geography, free gis.geometry,
     nad gis.geography(point, 4269), several gis.geometry[]);
   insert into places values
     (1, 'POINT(1 2)', 'POINT(10 60)', 'SRID=4326;POLYGON((0 0,4 0,4 4,0 4,0 0))', 'SRID=4269;POINT(1 2)', '{POINT(1 1):POINT(2 2)}'),
     (2, 'POINT(3 3)', 'POINT(10 60.01)', 'POINT(1 1)', null, null),
     (3, 'POINT EMPTY', 'POLYGON((9 59,11 59,11 61,9 61,9 59))', 'CIRCULARSTRING(8 8,9 9,10 8)', null, null),
     (4, null, null, null, null, null);
   create table drafts (like places including all);
   create table grid (id int primary key, spot gis.geometry(point, 4326), globe gis.geography(point), free gis.geometry);
   insert into grid select i, p, p, p from generate_series(0, 9999) i, gis.st_point(i % 100 / 2.0, i / 100 / 2.0, 4326) p;
   insert into grid values (-1, null, null, null), (-2, 'POINT EMPTY', 'POINT EMPTY', 'POINT EMPTY');
   create index on grid using gist (spot);
   create index on grid using gist (globe);
   create index on grid using gist (free);
   create table secrets (id int primary key, globe gis.geography, free gis.geometry);
   insert into secrets values (1, 'POINT(1 1)', 'SRID=4326;POINT(1 1)'), (2, 'LINESTRING(0 0,180 0)', 'SRID=3857;POINT(1 1)');
   analyze grid`,
)
const { api, ids, matches, read, refuses, rows } = await connect(t, url, { writes: true })
const policed = await connect(t, url, {
  resources: {
    grid: { policy: is('id', 'gt', -9) },
    secrets: { policy: is('abs(id)', 'in', [1, 3, 4, 5, 6, 7]) },
  },
})

const square = 'POLYGON((0 0,3 0,3 3,0 3,0 0))'
const point = (...coordinates) => ({ type: 'Point', coordinates })

t.test('a shape is WKT, GeoJSON or hex, and takes the SRID of the column', async (t) => {
  const [hex] = await query(
    `select encode(gis.st_asbinary(spot, 'ndr'), 'hex') little, encode(gis.st_asbinary(spot, 'xdr'), 'hex') big
     from places where id = 1`,
  )
  const forms = [
    'point(1 2)',
    point(1, 2),
    JSON.stringify(point(1, 2)),
    { type: 'Feature', geometry: point(1, 2) },
  ]
  for (const shape of [...forms, hex.little, hex.big])
    for (const field of ['spot', 'nad'])
      for (const operator of ['eq', 'overlaps']) await matches(t, 'places', is(field, operator, shape), [1])
  const [{ spot }] = await rows('places')
  await matches(t, 'places', is('spot', 'has', spot), [1])
  await matches(t, 'places', is('spot', 'in', [spot, point(3, 3)]), [1, 2])
  await matches(t, 'places', is('several', 'hasAll', ['POINT(2 2)', 'POINT(1 1)']), [1])
})

t.test('has, within and overlaps include the boundary', async (t) => {
  await matches(t, 'places', is('spot', 'within', square), [1, 2])
  await matches(t, 'places', is('spot', 'notWithin', square), [3, 4])
  await matches(t, 'places', is('globe', 'has', point(10, 60)), [1, 3])
  await matches(t, 'places', is('globe', 'within', 'POLYGON((9.5 59,11 59,11 61,9.5 61,9.5 59))'), [1, 2])
  await matches(t, 'places', is('free', 'has', point(1, 1)), [1, 2])
  await matches(t, 'places', is('free', 'overlaps', 'LINESTRING(4 4,9 9.5)'), [1])
  const { body } = await api.get(`/query/places?select=id&filter=spot,within,${square}`)
  t.strictSame(body.data, [{ id: 1 }, { id: 2 }])
})

t.test('a bad shape is refused', async (t) => {
  const deep = `${'{"type":"GeometryCollection","geometries":['.repeat(9999)}${']}'.repeat(9999)}`
  const bad = [
    'POINT(1',
    '01010000',
    'SRID=4326;POINT(1 2)',
    5,
    [1, 2],
    {},
    point(1),
    point('1) x', 2),
    deep,
    null,
  ]
  for (const shape of [
    ...bad,
    { ...point(1, 2), crs: 'mars' },
    {
      type: 'Polygon',
      coordinates: [
        [
          [0, 0],
          [1, 1],
        ],
      ],
    },
  ]) {
    await refuses(t, 'places', { filter: is('spot', 'overlaps', shape) }, { code: 'invalid_value' })
    if (shape !== null)
      t.match((await api.post('/rows/drafts', { id: 9, spot: shape })).body, { code: 'invalid_value' })
  }
  const mixed = is('free', 'overlaps', 'SRID=3857;POINT(1 1)')
  await refuses(t, 'places', { filter: mixed }, { code: 'invalid_value', hint: /SRID/ })
})

t.test('every kind of GeoJSON is written', async (t) => {
  const shapes = [
    'POINT Z (0.1 1e-20 3)',
    'POINT EMPTY',
    'MULTIPOINT(1 2,3 4)',
    'MULTILINESTRING((1 2,3 4),(5 6,7 8))',
    'MULTIPOLYGON(((0 0,9 0,9 9,0 0),(5 1,6 1,6 2,5 1)))',
    'GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(1 2,3 4))',
  ]
  for (const [id, shape] of [...shapes.map((text) => `SRID=4326;${text}`), `SRID=3857;${square}`].entries()) {
    const [{ hex, json }] = await query(
      'select g::text hex, gis.st_asgeojson(g, 30)::json json from cast($1 as gis.geometry) g',
      [shape],
    )
    t.equal((await api.post('/rows/drafts', { id, free: json })).body.data?.free, hex, shape)
  }
  const row = { spot: point(3, 4), globe: point(3, 4), several: [point(1, 1), 'POINT(2 2)'] }
  await api.send('PATCH', '/rows/drafts/0', row)
  const stored = 'gis.st_asewkt(spot), gis.st_asewkt(globe), gis.st_asewkt(several[2])'
  t.strictSame(await query(`select array[${stored}] shapes from drafts where id = 0`), [
    { shapes: ['SRID=3857;POINT(3 4)', 'SRID=4326;POINT(3 4)', 'POINT(2 2)'] },
  ])
})

t.test('a GiST index serves the operators, even under a policy', async (t) => {
  for (const field of ['spot', 'globe', 'free'])
    for (const operator of ['has', 'within', 'overlaps']) {
      const { plan } = await policed.read('grid/explain', { filter: is(field, operator, square) })
      t.match(JSON.stringify(plan), `grid_${field}_idx`, `${field} ${operator}`)
    }
})

t.test('a shape that a policy withholds fails no request', async (t) => {
  for (const field of ['globe', 'free']) {
    const filter = is(field, 'overlaps', 'SRID=4326;POINT(1 1)')
    await refuses(t, 'secrets', { filter }, { code: 'invalid_value' })
    t.strictSame(await policed.ids('secrets', { filter }), [1])
  }
})
