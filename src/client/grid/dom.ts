// The little of the DOM that the editors use. The client compiles without the DOM's types, as it runs in Node too.

export interface DomEvent {
  readonly key?: string
  preventDefault(): void
  stopPropagation(): void
}

export interface DomElement {
  value: string
  readonly validity: { badInput: boolean }
  readonly style: { cssText: string; background: string }
  readonly scrollTop: number
  readonly scrollHeight: number
  setAttribute(name: string, value: string): void
  addEventListener(type: string, listener: (event: DomEvent) => void): void
  /** Text is added as text, never as HTML. */
  replaceChildren(...children: (DomElement | string)[]): void
  append(child: DomElement): void
  getBoundingClientRect(): { left: number; top: number; bottom: number; width: number }
  focus(): void
  scrollIntoView(options: object): void
  showPopover?(): void
  hidePopover?(): void
}

export const browser = globalThis as unknown as {
  document: { createElement(tag: string): DomElement }
  innerHeight: number
}

export function element(
  tag: string,
  style: string,
  attributes: Record<string, string>,
  ...children: (DomElement | string)[]
): DomElement {
  const made = browser.document.createElement(tag)
  made.style.cssText = style
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  made.replaceChildren(...children)
  return made
}
