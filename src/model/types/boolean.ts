import { CoercionError, exact } from '../coerce/literal.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'

export const booleanFamily: TypeFamily = {
  kind: 'boolean',
  includes: builtIn('bool'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: parsedBy((text) => {
    if (/^(t|true|y|yes|on|1)$/i.test(text)) return exact('true')
    if (/^(f|false|n|no|off|0)$/i.test(text)) return exact('false')
    throw new CoercionError('is not true or false')
  }),
  isPlain: (sent) => typeof sent === 'boolean',
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'value',
}
