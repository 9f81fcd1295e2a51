let last: { text: string; value: object } | undefined

/** The traps of a read-only proxy. Readers visit values in order, so one parsed value at a time is enough. */
class Unparsed implements ProxyHandler<object> {
  constructor(
    private readonly text: string,
    private readonly parse: (text: string) => unknown,
  ) {}

  get(_: object, key: PropertyKey): unknown {
    return Reflect.get(this.parsed(), key)
  }

  has(_: object, key: PropertyKey): boolean {
    return key in this.parsed()
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.parsed())
  }

  getOwnPropertyDescriptor(_: object, key: PropertyKey): PropertyDescriptor | undefined {
    return Reflect.getOwnPropertyDescriptor(this.parsed(), key)
  }

  /** Makes an assignment throw. It would otherwise reach the target, which all these proxies share. */
  defineProperty(): boolean {
    return false
  }

  private parsed(): object {
    if (last?.text !== this.text) last = { text: this.text, value: this.parse(this.text) as object }
    return last.value
  }
}

const [anyList, anyObject] = [[], {}]

/**
 * A read-only proxy for a JSON list or object, which holds only the text and parses it on access. Fully parsed, 8 MB of
 * brackets would take over 200 MB.
 */
export function lazyJson(text: string, parse: (text: string) => unknown): object {
  return new Proxy(text.startsWith('[') ? anyList : anyObject, new Unparsed(text, parse))
}
