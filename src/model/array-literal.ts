import { types } from 'node:util'
import { Joiner, replacer } from './long-text.js'

type Items = readonly (string | null)[]

const escaped = replacer({ '"': '\\"', '\\': '\\\\' })
const needsEscape = /["\\]/

/** An item as it stands in PostgreSQL's text for an array or a composite. */
export function quotedItem(text: string): string {
  return `"${escaped(text)}"`
}

const literals = new WeakMap<Items, string>()

/** PostgreSQL's text for an array. */
export function arrayLiteral(items: Items): string {
  const known = literals.get(items)
  if (known !== undefined) return known
  // A bulk write binds many thousands of items, and few of them need escapes.
  if (items.length > 0 && !items.some((item) => item === null || needsEscape.test(item)))
    return `{"${items.join('","')}"}`
  return `{${items.map((item) => (item === null ? 'NULL' : quotedItem(item))).join(',')}}`
}

/** Builds a list's literal now. Otherwise those of all a statement's lists are built in one go, as it is sent. */
export function withLiteral<List extends Items>(items: List): List {
  const isLarge = items.length > maxPlainItems || items.some((item) => item && item.length > maxPlainText)
  if (isLarge) literals.set(items, arrayLiteral(items))
  return items
}

const maxPlainItems = 64
const maxPlainText = 65_536

/** Collects a list to bind. A long one is held as its array literal, which is small and ready to send. */
export class ListBuilder {
  length = 0
  readonly #plain: string[] = []
  #joiner: Joiner | undefined
  #list: readonly string[] | undefined

  add(text: string): void {
    if (++this.length <= maxPlainItems) return void this.#plain.push(text)
    if (!this.#joiner) {
      this.#joiner = new Joiner('","')
      for (const earlier of this.#plain) this.#joiner.add(escaped(earlier))
    }
    this.#joiner.add(escaped(text))
  }

  /** Call it after the last item. */
  list(): readonly string[] {
    // Unlike `+`, `join` copies the text now, and not together with all other lists when they are sent.
    if (this.#joiner) this.#list = listBehind(['{"', this.#joiner.text(), '"}'].join(''), this.length)
    this.#joiner = undefined
    return this.#list ?? withLiteral(this.#plain)
  }
}

/** A list that holds only its array literal. The literal is parsed if the items are read, as a host's knex does. */
function listBehind(literal: string, length: number): readonly string[] {
  let items: string[] | undefined
  const read = (): string[] => (items ??= JSON.parse(listJson(list)) as string[])
  const list = new Proxy<string[]>([], {
    get: (_, key): unknown => (key === 'length' ? length : Reflect.get(read(), key)),
    has: (_, key) => key in read(),
    ownKeys: () => Reflect.ownKeys(read()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(read(), key),
  })
  literals.set(list, literal)
  return list
}

const controls = Array.from({ length: 0x20 }, (_, code) => String.fromCharCode(code))
const withControlsEscaped = replacer(
  Object.fromEntries(controls.map((control) => [control, JSON.stringify(control).slice(1, -1)])),
)

/** A list's JSON. The literal behind a `ListBuilder`'s proxy has only quoted items, and so is nearly that already. */
export function listJson(items: Items): string {
  const literal = literals.get(items)
  return literal === undefined || !types.isProxy(items)
    ? JSON.stringify(items)
    : `[${withControlsEscaped(literal.slice(1, -1))}]`
}
