// Coerces the cells of a write, and checks each value against its type's family, down into arrays and composites.
import { coerceExactValue, type CoercionOptions, invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { findAttribute } from '../../model/lookup.js'
import { foldKeys, forItems, forKeys, itself } from '../../model/slices.js'
import type { Attribute, PgType } from '../../model/types.js'
import { families } from '../../model/types/families.js'
import { isList, isRecord } from '../../model/values.js'
import type { Cell, Parts } from './input-row.js'

/** A value that only PostgreSQL can check. A statement before the write asks whether it would be stored as sent. */
export class DeferredCheck {
  /** @param index The value's place in the list at `parent`. Its pointer is built on demand, to save memory in a bulk write. */
  constructor(
    readonly text: string,
    private readonly parent: string,
    private readonly index?: number,
  ) {}

  get pointer(): string {
    return pointerOf(this.parent, this.index)
  }
}

function pointerOf(parent: string, index: number | undefined): string {
  return index === undefined ? parent : `${parent}/${index}`
}

const maxRemembered = 65_536

/** The deferred checks of one type, which share a statement. */
export interface DeferredChecks {
  readonly modifier: number | undefined
  /** Whether the values stand inside an array or a composite, where no cast can be put around them. */
  readonly nested: boolean
  readonly values: DeferredCheck[]
  /** The texts queued lately. An error points at the first of equal values, so a repeat need not be queued. */
  readonly texts: Set<string>
}

/** Coerces the values of one write, and refuses those that would not be stored as they were sent. */
export class CellReader {
  readonly deferredChecks = new Map<PgType, DeferredChecks>()
  /** The pointer to an object that was sent for an `hstore`, which a merge patch would have to merge. */
  pairsAt: string | undefined
  readonly #options: CoercionOptions

  constructor(zone: string) {
    this.#options = { zone, lenient: false }
  }

  read(type: PgType, sent: unknown, pointer: string): Cell {
    if (type.attributes && isRecord(sent)) {
      const addPart = (parts: Parts, key: string): void => {
        if (sent[key] === undefined) return
        const at = pointerTo(pointer, key)
        const attribute = findAttribute(type, key, type.display, at)
        addCell(parts, attribute, this.read(attribute.type, sent[key], at), at)
      }
      return foldKeys(sent, (): Parts => new Map(), addPart, itself)
    }
    if (type.family === families.hstore && isRecord(sent)) this.pairsAt ??= pointer
    const text = coerceExactValue(type, sent, this.#options, pointer)
    if (text === null) return null
    if (type.element ?? type.attributes) this.#checkWithin(type, type.modifier, sent, pointer)
    else this.#check(type, type.modifier, text, false, pointer)
    return text
  }

  #checkWithin(
    type: PgType,
    modifier: number | undefined,
    sent: unknown,
    parent: string,
    place?: number,
  ): void {
    const { element, attributes } = type
    const pointer = pointerOf(parent, place)
    if (element && isList(sent)) {
      const hasDimensions = element.kind !== 'json' && !element.element
      const length = lengthOf(sent[0])
      if (hasDimensions)
        forItems(sent, (item) => {
          if (lengthOf(item) !== length)
            throw invalidValue('The lists within an array must all have one length.', pointer)
        })
      forItems(sent, (item, index) => {
        if (hasDimensions && isList(item)) this.#checkWithin(type, modifier, item, pointer, index)
        else this.#checkWithin(element, element.modifier ?? modifier, item, pointer, index)
      })
    } else if (attributes && isRecord(sent)) {
      forKeys(sent, (key) => {
        const part = findAttribute(type, key, type.display, pointer).type
        this.#checkWithin(part, part.modifier, sent[key], pointerTo(pointer, key))
      })
    } else {
      const text = coerceExactValue(type, sent, this.#options, pointer)
      if (text === null) return
      if ((element ?? attributes) && mayBeCut(type))
        throw invalidValue(
          `Send a value of type ${type.display} as ${element ? 'a list' : 'an object'}.`,
          pointer,
        )
      this.#check(type, modifier, text, true, parent, place)
    }
  }

  #check(
    type: PgType,
    modifier: number | undefined,
    text: string,
    nested: boolean,
    parent: string,
    place?: number,
  ): void {
    const problem = type.family.misfit(text, modifier, type, this.#options.zone)
    if (problem) {
      const hint = `The field's type is ${type.display}.`
      throw invalidValue(`${quoted(text)} ${problem}.`, pointerOf(parent, place), hint)
    }
    if (!type.family.deferredCheck) return
    const deferredChecks = this.deferredChecks.get(type) ?? {
      modifier,
      nested,
      values: [],
      texts: new Set<string>(),
    }
    this.deferredChecks.set(type, deferredChecks)
    if (deferredChecks.texts.has(text)) return
    if (deferredChecks.texts.size === maxRemembered) deferredChecks.texts.clear()
    deferredChecks.texts.add(text)
    deferredChecks.values.push(new DeferredCheck(text, parent, place))
  }
}

function lengthOf(item: unknown): number | undefined {
  return isList(item) ? item.length : undefined
}

/** Whether a literal such as `{1.005}` could hold a value that PostgreSQL would cut or round, unseen by these checks. */
function mayBeCut(type: PgType): boolean {
  if (type.modifier !== undefined) return true
  if (type.element) return mayBeCut(type.element)
  if (type.attributes) return type.attributes.some((attribute) => mayBeCut(attribute.type))
  return !type.family.isLossless
}

/** Merges the attributes of a composite that come under several keys, and refuses a value that is given twice. */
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
