/** A caller sends requests and reads responses, so the first may only widen, and the second must keep what it has. */
type Side = 'request' | 'response'

const lowerBounds = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties']
const upperBounds = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties']
/** These are not compared by their meaning, so a request may only drop them. */
const otherConstraints = [
  'pattern',
  'format',
  'multipleOf',
  'uniqueItems',
  'allOf',
  'not',
  'if',
  'propertyNames',
]

const entriesOf = (object) => Object.entries<Record<string, unknown>>(object ?? {})
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other)
const valuesOf = (schema) => schema.enum ?? ('const' in schema ? [schema.const] : undefined)
const covers = (wide, narrow) => !wide || wide === narrow || (wide === 'number' && narrow === 'integer')

function resolved(document, node) {
  if (!node?.$ref) return node
  const keys = node.$ref.split('/').slice(1)
  return resolved(
    document,
    keys.reduce((parent, key) => parent?.[key], document),
  )
}

/** The forms that a schema allows, each of one type at most. */
function formsOf(document, given) {
  const schema = resolved(document, given)
  if (schema === false) return []
  const { anyOf, oneOf, ...shared } = typeof schema === 'object' ? schema : {}
  const choices = anyOf ?? oneOf
  if (choices)
    return choices.flatMap((choice) => formsOf(document, choice)).map((form) => ({ ...shared, ...form }))
  return [shared.type].flat().map((type) => ({ ...shared, type }))
}

/** What a program written against the released OpenAPI document would miss in the current one. */
export function openapiLosses(released, current): string[] {
  /** The pairs being compared, as schemas refer to themselves. */
  const open = new Set<string>()

  function schemaLosses(was, now, side: Side, at: string): string[] {
    const pair = JSON.stringify([was, now, side])
    if (open.has(pair)) return []
    open.add(pair)
    const [before, after] = [formsOf(released, was), formsOf(current, now)]
    const losses = before.flatMap((form) => {
      const fitting = after.filter(
        ({ type }) => covers(type, form.type) || (side === 'response' && !form.type),
      )
      const attempts = fitting.map((other) => formLosses(form, other, side, at))
      return (
        attempts.sort((one, other) => one.length - other.length)[0] ?? [`${at}: type ${form.type} is lost`]
      )
    })
    if (side === 'response') {
      for (const { type } of after)
        if (!before.some((form) => covers(form.type, type))) losses.push(`${at}: may be of type ${type}`)
    }
    open.delete(pair)
    return losses
  }

  function formLosses(was, now, side: Side, at: string): string[] {
    const losses = entriesOf(was.properties).flatMap(([name, schema]) =>
      now.properties?.[name]
        ? schemaLosses(schema, now.properties[name], side, `${at}.${name}`)
        : `${at}.${name} is lost`,
    )
    for (const part of ['items', 'additionalProperties']) {
      const mayGrow = side === 'response' && was[part] === false
      if (!mayGrow && (part in was || part in now))
        losses.push(...schemaLosses(was[part], now[part], side, `${at}.${part}`))
    }
    const [before, after] = [valuesOf(was), valuesOf(now)]
    if (after && !before && side === 'request') losses.push(`${at} takes only listed values`)
    for (const value of before ?? [])
      if (after && !after.includes(value)) losses.push(`${at}: value ${value} is lost`)

    const requiredOnlyBy = (one, other) =>
      (one.required ?? []).filter((name) => !other.required?.includes(name))
    if (side === 'response')
      return [...losses, ...requiredOnlyBy(was, now).map((name) => `${at}.${name} may be absent`)]
    const narrowed = [
      ...lowerBounds.filter((key) => now[key] > (was[key] ?? -Infinity)),
      ...upperBounds.filter((key) => now[key] < (was[key] ?? Infinity)),
      ...otherConstraints.filter((key) => key in now && !isSame(now[key], was[key])),
    ]
    return [
      ...losses,
      ...requiredOnlyBy(now, was).map((name) => `${at}.${name} is required`),
      ...narrowed.map((key) => `${at}: ${key} is narrowed`),
    ]
  }

  /** Compares two maps by key, such as those of paths or of statuses. */
  function each(was, now, at: string, compare: (was, now, at: string) => string[]): string[] {
    return entriesOf(was).flatMap(([key, part]) => {
      const place = `${at} ${key}`.trim()
      return now?.[key]
        ? compare(resolved(released, part), resolved(current, now[key]), place)
        : `${place} is lost`
    })
  }

  function operationLosses(was, now, at: string): string[] {
    const schemas = (side: Side) => (one, other, place) => schemaLosses(one.schema, other.schema, side, place)
    const inputsOf = (document, { parameters = [], requestBody }) => ({
      ...Object.fromEntries(
        parameters.map((item) => resolved(document, item)).map((item) => [`${item.in} ${item.name}`, item]),
      ),
      ...(requestBody && { body: resolved(document, requestBody) }),
    })
    const [before, after] = [inputsOf(released, was), inputsOf(current, now)]
    const securityOf = (document, operation) =>
      (operation.security ?? document.security).map((way) => Object.keys(way).join())
    return [
      ...(was.operationId === now.operationId ? [] : [`${at}: operationId is changed`]),
      ...securityOf(released, was)
        .filter((way) => !securityOf(current, now).includes(way))
        .map((way) => `${at}: security "${way}" is lost`),
      ...entriesOf(after).flatMap(([name, input]) =>
        input.required && !before[name]?.required ? `${at} ${name} is required` : [],
      ),
      ...each(before, after, at, (one, other, place) => [
        ...schemas('request')(one, other, place),
        ...each(one.content, other.content, place, schemas('request')),
      ]),
      ...each(was.responses, now.responses, at, (one, other, place) => [
        ...each(one.headers, other.headers, place, schemas('response')),
        ...each(one.content, other.content, place, schemas('response')),
      ]),
    ]
  }

  return [
    ...each(released.paths, current.paths, '', (was, now, at) => each(was, now, at, operationLosses)),
    // Generated clients name their types after these.
    ...each(released.components.schemas, current.components.schemas, 'schema', () => []),
  ]
}
