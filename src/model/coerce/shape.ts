// Reads a PostGIS shape that comes as GeoJSON, WKT or hex, and writes it as text that both of its types parse.
import { Joiner } from '../long-text.js'
import { fold } from '../slices.js'
import type { PgType } from '../types.js'
import { ExactNumber, isList, isRecord } from '../values.js'
import { invalidValue, objectInText, sentText } from './value.js'

export interface Shape {
  /** WKT or hex, which names the SRID if the shape has one. */
  readonly text: string
  readonly srid: number | undefined
}

export const wgs84 = 4326

/** The SRID that a column declares. Its modifier holds that in 21 bits, above the kind of shape and the dimensions. */
export function declaredSrid({ modifier = 0 }: PgType): number | undefined {
  return (modifier >> 8) & 0x1fffff || undefined
}

/**
 * A shape that names no SRID takes the column's. Blank text gives null.
 * @param geoJsonSrid The SRID of GeoJSON, where neither it nor the column names one.
 */
export function readShape(type: PgType, sent: unknown, pointer: string, geoJsonSrid?: number): Shape | null {
  const object = isRecord(sent) ? sent : objectInText(sent)
  if (object) {
    const geometry = object.type === 'Feature' ? object.geometry : object
    const srid =
      namedSrid(object, pointer) ?? namedSrid(geometry, pointer) ?? declaredSrid(type) ?? geoJsonSrid
    return withSrid(wellKnownText(geometry, pointer), srid)
  }
  if (isList(sent)) throw invalidValue('A shape cannot be a list.', pointer, 'Send GeoJSON, WKT or hex.')
  const text = sentText(type, sent, pointer).trim()
  if (text === '') return null
  if (/^0[01][\da-f]{8}/i.test(text)) return fromHex(text, declaredSrid(type))
  const named = /^srid=(-?\d+)/i.exec(text)?.[1]
  return named ? { text, srid: Math.max(Number(named), 0) } : withSrid(text, declaredSrid(type))
}

function withSrid(text: string, srid: number | undefined): Shape {
  return { text: srid === undefined ? text : `SRID=${srid};${text}`, srid }
}

const hasSrid = 0x20000000

/** The header is a byte for the byte order, four for the kind of shape and its flags, and four for any SRID. */
function fromHex(text: string, srid: number | undefined): Shape {
  const bytes = Buffer.from(text.slice(0, 18).padEnd(18, '0'), 'hex')
  if (bytes.length < 9) return { text, srid: undefined }
  const header = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const littleEndian = bytes[0] === 1
  const flags = header.getUint32(1, littleEndian)
  if (flags & hasSrid) return { text, srid: header.getUint32(5, littleEndian) }
  if (srid === undefined) return { text, srid }
  header.setUint32(1, flags | hasSrid, littleEndian)
  header.setUint32(5, srid, littleEndian)
  return { text: bytes.toString('hex') + text.slice(10), srid }
}

/** The `crs` member of the first GeoJSON specification, which PostGIS still writes for any SRID but 4326. */
function namedSrid(object: unknown, pointer: string): number | undefined {
  if (!isRecord(object) || object.crs === undefined || object.crs === null) return undefined
  const name =
    isRecord(object.crs) && isRecord(object.crs.properties) ? object.crs.properties.name : undefined
  const [, code, isWgs84] =
    (typeof name === 'string' && /EPSG:(?:[\d.]*:)?(\d{1,6})$|(CRS:?84)$/.exec(name)) || []
  if (code ?? isWgs84) return code ? Number(code) : wgs84
  throw invalidValue(
    'The "crs" of the GeoJSON names no EPSG code.',
    pointer,
    'Write a name such as EPSG:3857.',
  )
}

/** How many lists lie around each position. */
const nesting = new Map<unknown, number>([
  ['Point', 0],
  ['MultiPoint', 1],
  ['LineString', 1],
  ['MultiLineString', 2],
  ['Polygon', 2],
  ['MultiPolygon', 3],
])

const maxCollections = 32

/** @param around The number of collections around the geometry. */
function wellKnownText(geometry: unknown, pointer: string, around = 0): string {
  const { type, coordinates, geometries } = isRecord(geometry) ? geometry : ({} as Record<string, unknown>)
  if (around > maxCollections) throw invalidValue('The GeoJSON nests too many collections.', pointer)
  if (type === 'GeometryCollection')
    return `GEOMETRYCOLLECTION ${listText(geometries, (member) => wellKnownText(member, pointer, around + 1), pointer)}`
  const depth = nesting.get(type)
  if (depth === undefined)
    throw invalidValue(
      'The value is no GeoJSON geometry.',
      pointer,
      'Write {"type": "Point", "coordinates": [10, 60]}.',
    )
  const nested = (items: unknown, levels: number): string =>
    levels === 0 ? positionText(items, pointer) : listText(items, (item) => nested(item, levels - 1), pointer)
  const isPoint = depth === 0 && !(isList(coordinates) && coordinates.length === 0)
  return `${String(type).toUpperCase()} ${isPoint ? nested([coordinates], 1) : nested(coordinates, depth || 1)}`
}

function listText(items: unknown, textOf: (item: unknown) => string, pointer: string): string {
  if (!isList(items)) throw invalidValue('The GeoJSON lacks a list where its type needs one.', pointer)
  if (items.length === 0) return 'EMPTY'
  return fold(
    items,
    () => new Joiner(),
    (texts, item) => texts.add(textOf(item)),
    (texts) => `(${texts.text()})`,
  )
}

function positionText(position: unknown, pointer: string): string {
  const isNumber = (item: unknown): boolean => Number.isFinite(item) || item instanceof ExactNumber
  if (!isList(position) || position.length < 2 || position.length > 4 || !position.every(isNumber))
    throw invalidValue('A position in GeoJSON is a list of two to four numbers.', pointer)
  return position.map((item) => (item instanceof ExactNumber ? Number(item.text) : item)).join(' ')
}
