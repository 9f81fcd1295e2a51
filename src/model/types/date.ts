import { refusePeriod, resolveRelativeTime } from '../coerce/relative-time.js'
import { coerceDateTime } from '../coerce/time.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'
import { tooFine } from './time.js'

// The fast path takes only days that exist in every year.
const day = String.raw`[1-9]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))`
const time = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`
const offset = String.raw`(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)`

export const dateFamily: TypeFamily = {
  kind: 'date',
  includes: builtIn('date'),
  operatorGroups: ['within'],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: parsedBy((text, type, { zone, lenient, now }) => {
    if (now) refusePeriod(text)
    return coerceDateTime(type, (now && resolveRelativeTime(text, zone, now)) ?? text, zone, lenient)
  }),
  isPlain: inForm(day),
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: false,
  castVia: null,
  comparedAs: 'value',
}

export const timestampFamily: TypeFamily = {
  ...dateFamily,
  kind: 'timestamp',
  includes: builtIn('timestamp'),
  servedText: { form: 'json', besideCast: true },
  isPlain: inForm(day + time),
  misfit: tooFine,
}

export const timestamptzFamily: TypeFamily = {
  ...timestampFamily,
  kind: 'timestamptz',
  includes: builtIn('timestamptz'),
  isPlain: inForm(day + time + offset),
}

function inForm(pattern: string): TypeFamily['isPlain'] {
  const form = new RegExp(`^${pattern}$`)
  return (sent, modifier) => typeof sent === 'string' && modifier === undefined && form.test(sent)
}
