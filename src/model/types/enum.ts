import { CoercionError, exact } from '../coerce/literal.js'
import { parsedBy, sentText } from '../coerce/value.js'
import { suggest } from '../names.js'
import type { TypeFamily } from './family.js'

const coerceLabel = parsedBy((text, { labels = [] }) => exact(enumLabel(labels, text)))

export const enumFamily: TypeFamily = {
  kind: 'enum',
  includes: ({ form }) => form === 'enum',
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: (type, sent, options, pointer) => {
    // A label may be blank or have spaces around it, so the text is first tried untrimmed.
    const text = sentText(type, sent, pointer)
    return type.labels?.includes(text) ? exact(text) : coerceLabel(type, text, options, pointer)
  },
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'value',
}

function enumLabel(labels: readonly string[], text: string): string {
  if (labels.includes(text)) return text
  const wanted = text.toLowerCase()
  const [label, ...others] = labels.filter((candidate) => candidate.toLowerCase() === wanted)
  if (label !== undefined && others.length === 0) return label
  throw new CoercionError('is not one of the allowed labels', suggest(text, labels))
}
