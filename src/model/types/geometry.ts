import { exact } from '../coerce/literal.js'
import { declaredSrid, readShape, wgs84 } from '../coerce/shape.js'
import { invalidValue } from '../coerce/value.js'
import type { PgType } from '../types.js'
import { fromExtension, type TypeFamily } from './family.js'
import { type ContainmentRule, type Distance, infix, type Operation } from './operation.js'
import { otherFamily } from './other.js'

/** GeoJSON has no curves, so they become lines. Nor has it NaN or infinities, and a shape with one gives null. */
const geoJson: Operation = {
  name: 'json',
  sql: (sql, schema, cell) => sql`(select case when j.v !~ 'NaN|Inf' then j.v::jsonb end
    from ${schema}.st_asgeojson(${schema}.st_forcesfs(${cell}::${schema}.geometry), 400) j (v))`,
  leakproof: false,
}

/** On `geography` it measures on a sphere, where `st_distance` takes the spheroid. But only it can order an index. */
const distance: Operation = { ...infix('<->'), leakproof: false, ordersIndex: true }

/** PostGIS's two types. */
export const geometryFamily: TypeFamily = {
  ...otherFamily,
  includes: fromExtension('geometry', 'geography'),
  coerce: (type, sent, _, pointer) => {
    const shape = readShape(type, sent, pointer, wgs84)
    return shape && exact(shape.text)
  },
  containment: {
    has: byFunction('st_covers'),
    within: byFunction('st_coveredby'),
    overlaps: byFunction('st_intersects'),
  },
  toJson: geoJson,
  distance: { toValue: distanceTo, toCell: distance },
}

function distanceTo(type: PgType, sent: unknown, pointer: string): ReturnType<Distance['toValue']> {
  const shape = comparedShape(type, sent, pointer)
  if (!shape) return null
  const expand = type.name === 'geography' ? '_st_expand' : 'st_expand'
  const atMost: Operation = {
    name: 'near',
    sql: (sql, schema, cell, value, limit) =>
      sql`(${cell} operator(${schema}.&&) ${schema}.${expand}(${value}, ${limit}))`,
    leakproof: hasBox(type),
  }
  // Between two points with one SRID there is always a distance.
  const leakproof =
    declaredKind(type) === kinds.point &&
    /^SRID=\d+;POINT\b/i.test(shape.text) &&
    declaredSrid(type) !== undefined
  const operation = shape.takesRowSrid
    ? { ...inRowSrid(distance), ordersIndex: false }
    : { ...distance, leakproof }
  return { text: shape.text, operation: { ...operation, atMost } }
}

/**
 * PostGIS's functions fail on some shapes, and so run behind a policy's barrier, where no index serves them.
 * The bounding boxes are therefore compared in a condition of their own.
 */
function byFunction(name: string): ContainmentRule {
  const test: Operation = {
    name,
    sql: (sql, schema, cell, shape) => sql`${schema}.${name}(${cell}, ${shape})`,
    leakproof: false,
  }
  return (type, sent, _, pointer) => {
    const shape = comparedShape(type, sent, pointer)
    if (!shape) return null
    const boxesOverlap = { ...infix('&&'), leakproof: hasBox(type) }
    return { text: shape.text, tests: [boxesOverlap, shape.takesRowSrid ? inRowSrid(test) : test] }
  }
}

/** A shape to compare with a column's. Where the column declares no SRID, each row has its own. */
function comparedShape(
  type: PgType,
  sent: unknown,
  pointer: string,
): { text: string; takesRowSrid: boolean } | null {
  const shape = readShape(type, sent, pointer)
  if (!shape) return null
  const declared = declaredSrid(type)
  if (declared !== undefined && shape.srid !== declared)
    throw invalidValue(`The shape has the SRID ${shape.srid}, and the field has ${declared}.`, pointer)
  return { text: shape.text, takesRowSrid: shape.srid === undefined && type.name === 'geometry' }
}

function inRowSrid(operation: Operation): Operation {
  return {
    ...operation,
    name: `${operation.name} in the row's SRID`,
    sql: (sql, schema, cell, shape) =>
      operation.sql(sql, schema, cell, sql`${schema}.st_setsrid(${shape}, ${schema}.st_srid(${cell}))`),
  }
}

/** On a globe, a line between opposite points has no bounding box, and PostGIS fails when it is asked for one. */
function hasBox(type: PgType): boolean {
  return type.name === 'geometry' || ![kinds.any, kinds.line, kinds.lines].includes(declaredKind(type))
}

/** PostGIS's numbers for some kinds of shape. */
const kinds = { any: 0, point: 1, line: 2, lines: 5 }

function declaredKind({ modifier = 0 }: PgType): number {
  return (modifier >> 2) & 0x3f
}
