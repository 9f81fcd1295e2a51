import { pathSegment } from '../../language/field.js'
import { functionNames } from '../../language/functions.js'
import { hasParts, resolve, type ResourceContext, type Target, unquote, writtenSegments } from './fields.js'

export interface Suggestion {
  /** The whole field once this is picked. */
  text: string
  label: string
  note: string
  /** More must be typed after it. */
  unfinished: boolean
}

/** What may follow the text typed so far. A relation is a field by itself only if `relations` is set. */
export function complete(scope: ResourceContext, typed: string, relations: boolean): Suggestion[] {
  const calls = /^(\w+\()*/.exec(typed)?.[0] ?? ''
  const closers = ')'.repeat(calls.split('(').length - 1)
  const path = writtenSegments(calls ? typed.slice(calls.length).replace(/\)+$/, '') : typed)
  const wanted = unquote(path.pop() ?? '').toLowerCase()
  const parent =
    path.length > 0
      ? resolve(scope, path.join('.'), { beforeDot: true })
      : { resource: scope.resource, many: false }
  const start = calls + path.map((segment) => `${segment}.`).join('')

  const options = parent ? membersOf(parent, relations || calls.endsWith('count('), wanted) : []
  if (path.length === 0 && !calls) {
    for (const { name, many } of scope.resource.relations) {
      if (many)
        options.push({
          text: `count(${pathSegment(name)})`,
          label: `count(${name})`,
          note: 'integer',
          unfinished: false,
        })
    }
  }
  const calling = functionNames
    .filter((name) => path.length === 0 && wanted !== '' && name.toLowerCase().startsWith(wanted))
    .map((name) => ({ text: `${name}(`, label: `${name}(…)`, note: 'function', unfinished: true }))

  const rank = ({ label }: Suggestion): number => {
    const name = label.toLowerCase()
    return name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2
  }
  return options
    .filter(({ label }) => label.toLowerCase().includes(wanted))
    .sort((a, b) => rank(a) - rank(b))
    .concat(calling)
    .map((option) => ({ ...option, text: start + option.text + (option.unfinished ? '' : closers) }))
}

function membersOf({ resource, type }: Target, relations: boolean, wanted: string): Suggestion[] {
  const whole = (name: string, note: string): Suggestion => ({
    text: pathSegment(name),
    label: name,
    note,
    unfinished: false,
  })
  const into = (name: string, note: string): Suggestion => ({
    text: `${pathSegment(name)}.`,
    label: `${name}.…`,
    note,
    unfinished: true,
  })
  return [
    ...((resource ?? type).fields ?? []).flatMap((field) => [
      whole(field.name, field.type),
      ...(field.kind === 'composite' ? [into(field.name, 'a part')] : []),
      ...(field.kind === 'json' ? [into(field.name, 'type a key')] : []),
    ]),
    ...(resource?.relations ?? []).flatMap(({ name: own, aliases = [], many, resource: target }) =>
      [own, ...aliases].flatMap((name) => {
        const column = resource?.fields.find((field) => field.name === name)
        if (column) return hasParts(column) ? [] : [into(name, `fields of ${target}`)]
        // An alias is offered only where the name is not, so that no relation is listed several times.
        if (name !== own && own.toLowerCase().startsWith(wanted)) return []
        return [
          ...(relations ? [whole(name, many ? 'related rows' : 'related row')] : []),
          into(name, `fields of ${target}`),
        ]
      }),
    ),
  ]
}
