// The table of type families. No type belongs to two, so their order does not matter.
import { arrayFamily } from './array.js'
import { bitStringFamily, varbitFamily } from './bit-string.js'
import { booleanFamily } from './boolean.js'
import { compositeFamily } from './composite.js'
import { dateFamily, timestampFamily, timestamptzFamily } from './date.js'
import { decimalFamily } from './decimal.js'
import { enumFamily } from './enum.js'
import type { CatalogType, TypeFamily } from './family.js'
import { doubleFamily, realFamily } from './float.js'
import { geometryFamily } from './geometry.js'
import { hstoreFamily } from './hstore.js'
import { bigintFamily, integerFamily, smallintFamily } from './integer.js'
import { intervalFamily } from './interval.js'
import { jsonbFamily, jsonFamily } from './json.js'
import { ltreeFamily } from './ltree.js'
import { moneyFamily } from './money.js'
import { networkFamily } from './network.js'
import {
  byteaFamily,
  numberVectorFamily,
  otherFamily,
  regclassFamily,
  singleByteFamily,
  tsqueryFamily,
  verbatimFamily,
} from './other.js'
import { rangeFamily } from './range.js'
import { citextFamily, nameFamily, paddedTextFamily, textFamily, varcharFamily } from './text.js'
import { timeFamily, timetzFamily } from './time.js'
import { tsvectorFamily } from './tsvector.js'
import { uuidFamily } from './uuid.js'

export const families = {
  array: arrayFamily,
  bitString: bitStringFamily,
  varbit: varbitFamily,
  boolean: booleanFamily,
  composite: compositeFamily,
  date: dateFamily,
  timestamp: timestampFamily,
  timestamptz: timestamptzFamily,
  decimal: decimalFamily,
  enum: enumFamily,
  double: doubleFamily,
  real: realFamily,
  geometry: geometryFamily,
  hstore: hstoreFamily,
  smallint: smallintFamily,
  integer: integerFamily,
  bigint: bigintFamily,
  interval: intervalFamily,
  json: jsonFamily,
  jsonb: jsonbFamily,
  ltree: ltreeFamily,
  money: moneyFamily,
  network: networkFamily,
  other: otherFamily,
  singleByte: singleByteFamily,
  bytea: byteaFamily,
  regclass: regclassFamily,
  tsquery: tsqueryFamily,
  verbatim: verbatimFamily,
  numberVector: numberVectorFamily,
  range: rangeFamily,
  text: textFamily,
  citext: citextFamily,
  varchar: varcharFamily,
  paddedText: paddedTextFamily,
  name: nameFamily,
  time: timeFamily,
  timetz: timetzFamily,
  tsvector: tsvectorFamily,
  uuid: uuidFamily,
} satisfies Record<string, TypeFamily>

export function familyOf(type: CatalogType): TypeFamily {
  return Object.values(families).find((family) => family.includes(type)) ?? families.other
}
