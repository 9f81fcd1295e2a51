import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import type { Attribute, PgType } from '../../model/types.js'
import { isList, isRecord } from '../../model/values.js'
import { findAttribute } from '../lookup.js'
import { invalidValue, readExactValue, type ReadOptions } from '../read-value.js'
import type { Cell, Parts } from './draft.js'
import { misfit, unclearBound } from './fit.js'

/** A value of which only PostgreSQL can tell whether its type holds it as it is. */
export interface Doubt {
  readonly text: string
  readonly pointer: string
}

export interface Doubts {
  readonly modifier: number | undefined
  /** Within an array or a composite, where no cast can be put around it. */
  readonly nested: boolean
  readonly values: Doubt[]
}

/** Reads the values of one write, and refuses those that would not be stored as they were sent. */
export class CellReader {
  readonly doubts = new Map<PgType, Doubts>()
  readonly #options: ReadOptions

  constructor(zone: string) {
    this.#options = { zone, lenient: false }
  }

  read(type: PgType, sent: unknown, pointer: string): Cell {
    if (type.attributes && isRecord(sent)) {
      const parts: Parts = new Map()
      for (const [key, value] of Object.entries(sent)) {
        if (value === undefined) continue
        const at = pointerTo(pointer, key)
        const attribute = findAttribute(type, key, type.display, at)
        addCell(parts, attribute, this.read(attribute.type, value, at), at)
      }
      return parts
    }
    const text = readExactValue(type, sent, this.#options, pointer)
    if (text === null) return null
    if (type.element ?? type.attributes) this.#checkWithin(type, type.modifier, sent, pointer)
    else this.#check(type, type.modifier, text, pointer, false)
    return text
  }

  #checkWithin(type: PgType, modifier: number | undefined, sent: unknown, pointer: string): void {
    const { element, attributes } = type
    if (element && isList(sent)) {
      const lengths = new Set(sent.map((item) => (isList(item) ? item.length : undefined)))
      if (lengths.size > 1 && element.kind !== 'json' && !element.element)
        throw invalidValue('The lists within an array must all have one length.', pointer)
      for (const [index, item] of sent.entries()) {
        const at = `${pointer}/${index}`
        if (isList(item) && element.kind !== 'json' && !element.element)
          this.#checkWithin(type, modifier, item, at)
        else this.#checkWithin(element, element.modifier ?? modifier, item, at)
      }
    } else if (attributes && isRecord(sent)) {
      for (const [key, value] of Object.entries(sent)) {
        const part = findAttribute(type, key, type.display, pointer).type
        this.#checkWithin(part, part.modifier, value, pointerTo(pointer, key))
      }
    } else {
      const text = readExactValue(type, sent, this.#options, pointer)
      if (text === null) return
      if ((element ?? attributes) && mayBeCut(type))
        throw invalidValue(
          `Send a value of type ${type.display} as ${element ? 'a list' : 'an object'}.`,
          pointer,
        )
      this.#check(type, modifier, text, pointer, true)
    }
  }

  #check(type: PgType, modifier: number | undefined, text: string, pointer: string, nested: boolean): void {
    const problem = misfit(type, modifier, text) ?? unclearBound(type, text, this.#options.zone)
    if (problem)
      throw invalidValue(`${quoted(text)} ${problem}.`, pointer, `The field's type is ${type.display}.`)
    if (!['other', 'interval', 'array', 'composite'].includes(type.kind) && type.name !== 'money') return
    const doubts = this.doubts.get(type) ?? { modifier, nested, values: [] }
    this.doubts.set(type, doubts)
    doubts.values.push({ text, pointer })
  }
}

/** Whether PostgreSQL's own text form of the type could hide a value that it would cut or round. */
function mayBeCut(type: PgType): boolean {
  if (type.modifier !== undefined) return true
  if (type.element) return mayBeCut(type.element)
  if (type.attributes) return type.attributes.some((attribute) => mayBeCut(attribute.type))
  return !/^(text|citext|int[248]|numeric|bool|uuid)$/.test(type.name) && type.kind !== 'enum'
}

/** Parts of one composite may come under several keys, but no value twice. */
export function addCell<Key extends Pick<Attribute, 'name'>>(
  cells: Map<Key, Cell>,
  key: Key,
  cell: Cell,
  pointer: string,
): void {
  const present = cells.get(key)
  if (present === undefined) cells.set(key, cell)
  else if (present instanceof Map && cell instanceof Map)
    for (const [attribute, part] of cell) addCell(present, attribute, part, pointer)
  else throw givenTwice(key.name, pointer)
}

export function givenTwice(name: string, pointer: string): PgwhereError {
  return new PgwhereError('invalid_request', `${quoted(name)} is given twice.`, { pointer })
}
