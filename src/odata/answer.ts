// Rewrites the rows of a common answer in OData's JSON format.
import { instantOfWallClock } from '../model/coerce/time.js'
import { mapItems } from '../model/slices.js'
import { membersOf, partsOf, scalarOf } from './json-text.js'
import type { EdmType, PrimitiveType } from './types.js'

/** A property of the answer's objects. `key` is where the common answer's row has it. */
export type Member = { readonly name: string } & (
  | { readonly key: string; readonly type: EdmType; readonly isDynamic?: boolean }
  | { readonly key: string; readonly rows: readonly Member[] }
  /** An object that is made of further keys of the same row. */
  | { readonly parts: Member[] }
)

export interface JsonFormat {
  /** `IEEE754Compatible=true`: Int64 and Decimal are strings. */
  readonly quotesBigNumbers: boolean
  /** False under `odata.metadata=none`. */
  readonly hasMetadata: boolean
  /** The zone of timestamps that have none. */
  readonly zone: string
}

/** The members of an object, without its braces. */
export function membersJson(row: string, members: readonly Member[], format: JsonFormat): string {
  const cells = membersOf(row)

  function write(member: Member): string {
    // A name is an identifier, which needs no escapes.
    const start = `"${member.name}":`
    if ('parts' in member) return `${start}{${member.parts.map(write).join()}}`
    const cell = cells.get(member.key) ?? 'null'
    if ('rows' in member) return start + relatedJson(cell, member.rows, format)
    const annotation = member.isDynamic ? typeAnnotation(member.name, member.type, format) : ''
    return annotation + start + valueJson(cell, member.type, format)
  }

  return members.map(write).join()
}

function relatedJson(json: string, members: readonly Member[], format: JsonFormat): string {
  const object = (row: string): string => `{${membersJson(row, members, format)}}`
  if (json === 'null') return json
  return json.startsWith('[') ? `[${mapItems(partsOf(json), object).join()}]` : object(json)
}

/** `$metadata` does not have a computed property, so one that is written as a string says its type. */
export function typeAnnotation(name: string, type: EdmType, format: JsonFormat): string {
  const isPlain = /^Edm\.(String|Boolean|Double|Single|Int16|Int32)$/.test(type.name)
  if (!format.hasMetadata || isPlain || (isBig(type) && !format.quotesBigNumbers)) return ''
  return `"${name}@odata.type":"#${type.name.replace('Edm.', '')}",`
}

function isBig({ name }: EdmType): boolean {
  return name === 'Edm.Int64' || name === 'Edm.Decimal'
}

export function valueJson(json: string, type: EdmType, format: JsonFormat): string {
  // OData has no null collection, and none with several dimensions.
  if (type.kind === 'collection')
    return json === 'null' ? '[]' : `[${itemsJson(json, type.element, format).join()}]`
  if (json === 'null') return json
  if (type.kind !== 'complex') return primitiveJson(json, type, format)
  if (!json.startsWith('{')) return json
  const members = [...type.properties.values()].map(({ name, field, type }) => ({ name, key: field, type }))
  return `{${membersJson(json, members, format)}}`
}

function itemsJson(json: string, element: EdmType, format: JsonFormat): string[] {
  return partsOf(json).flatMap((item) =>
    item.startsWith('[') && element.kind !== 'json'
      ? itemsJson(item, element, format)
      : valueJson(item, element, format),
  )
}

function primitiveJson(json: string, type: PrimitiveType, format: JsonFormat): string {
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float': {
      const text = scalarOf(json)
      if (!/\d$/.test(text)) return `"${text.replace('Infinity', 'INF')}"`
      const digits = type.kind === 'integer' ? text.replace(/\.0+$/, '') : text
      return format.quotesBigNumbers && isBig(type) ? `"${digits}"` : digits
    }
    case 'instant':
      return /^"\d{4}-[\d-]+T[\d:.]+"$/.test(json)
        ? `"${instantOfWallClock(scalarOf(json), format.zone)}"`
        : json
    case 'boolean':
      return json
    default:
      return json.startsWith('"') ? json : JSON.stringify(json)
  }
}
