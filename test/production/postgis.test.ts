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

t.test('json gives GeoJSON, which finds its row again', async (t) => {
  const select = ['spot', 'globe', 'free'].map((field) => ({ field: `json(${field})`, as: field }))
  const [first, , third, last] = await rows('places', { select })
  t.strictSame(first.globe, point(10, 60))
  t.strictSame(first.spot, { ...point(1, 2), crs: { type: 'name', properties: { name: 'EPSG:3857' } } })
  for (const field of ['spot', 'globe', 'free'])
    await matches(t, 'places', is(field, 'eq', first[field]), [1])
  t.equal(third.free.type, 'LineString')
  t.strictSame(last, { spot: null, globe: null, free: null })
  await query(
    `insert into drafts (id, free) values (20, 'POINT(NaN 1)'), (21, 'POINT(0.30000000000000004 1e-20)')`,
  )
  t.strictSame(await rows('drafts', { select: select[2], filter: is('id', 'gte', 20) }), [
    { free: null },
    { free: point(0.30000000000000004, 1e-20) },
  ])
})

t.test('distance is in the units of the SRID, or in metres', async (t) => {
  const values = async (field) => (await rows('places', { select: [{ field, as: 'd' }] })).map(({ d }) => d)
  t.strictSame(await values(`distance(spot, 'POINT(3 2)')`), [2, 1, null, null])
  t.strictSame(await values(`distance('${JSON.stringify(point(3, 2))}', spot)`), [2, 1, null, null])
  t.strictSame((await values(`distance(free, 'POINT(1 5)')`)).slice(0, 2), [1, 4])
  t.strictSame(await values('distance(spot, spot)'), [0, 0, null, null])
  t.equal(Math.round((await values(`distance(globe, 'POINT(10 60)')`))[1]), 1112)
  const near = (operator, value) => is(`distance(spot, 'POINT(3 2)')`, operator, value)
  await matches(t, 'places', near('lt', 2), [2])
  await matches(t, 'places', near('lte', 2), [1, 2])
  await matches(t, 'places', near('between', [1.5, 1e300]), [1])
  await matches(t, 'places', near('lt', -1), [])
  await matches(t, 'places', `distance(spot, 'POINT(3 2)') < 2`, [2])
  await matches(t, 'places', `spot within '${square}' and distance(spot, 'POINT(3 2)') * 2 = 4`, [1])
  const select = [{ field: `max(distance(spot, 'POINT(3 2)'))`, as: 'far' }]
  t.match(await rows('places/aggregate', { groupBy: ['json(nad)'], select }), [{ far: 2 }, { far: 1 }])
  for (const field of [`distance(id, 'POINT(1 1)')`, 'distance(spot, globe)', 'json(id)'])
    await refuses(t, 'places', { select: [field] }, { code: 'invalid_operator' })
  await refuses(t, 'places', { select: [`distance(spot, 'here')`] }, { code: 'invalid_value' })
})

t.test('the bounding box that serves a distance loses no row', async (t) => {
  for (const [place, metres] of [
    ['POINT(10 49)', 1e5],
    ['POINT(-170 89)', 5e6],
    ['POINT(-160 -20)', 1.99e7],
    ['POINT(0 0)', 0],
  ]) {
    const { total } = await read('grid/count', { filter: is(`distance(globe, '${place}')`, 'lte', metres) })
    const counted = 'select count(*)::int n from grid where (globe operator(gis.<->) $1::gis.geography) <= $2'
    t.strictSame([{ n: total }], await query(counted, [place, metres]))
  }
})

t.test('a GiST index serves a distance and a sort by it, even under a policy', async (t) => {
  for (const field of ['spot', 'globe', 'free']) {
    const distance = `distance(${field}, '${field === 'free' ? 'SRID=4326;' : ''}POINT(10 10)')`
    const near = await policed.read('grid/explain', { filter: is(distance, 'lt', 1) })
    t.match(JSON.stringify(near.plan), `grid_${field}_idx`, distance)
    const sorted = await (field === 'free' ? read : policed.read)('grid/explain', {
      sort: [distance],
      count: 'none',
    })
    t.match(JSON.stringify(sorted.plan), /"Order By":"[^"]*<->/, `sort by ${distance}`)
  }
})

t.test('pages by distance follow one order, through ties and nulls', async (t) => {
  const sort = [`distance(spot, 'POINT(10 10)')`]
  const order = `select id from grid order by spot operator(gis.<->) 'SRID=4326;POINT(10 10)'::gis.geometry, id`
  const wanted = (await query(order)).map(({ id }) => id)
  const found = []
  let after
  while (found.length < 30) {
    const { data, page } = await read('grid', { sort, limit: 3, after })
    found.push(...data.map(({ id }) => id))
    after = page.next
  }
  t.strictSame(found, wanted.slice(0, 30))
  t.strictSame(await ids('grid', { sort, offset: 9995 }), wanted.slice(9995))
  await refuses(t, 'grid', { sort: [`distance(spot, 'POINT(10 11)')`], after }, { code: 'invalid_cursor' })
})
