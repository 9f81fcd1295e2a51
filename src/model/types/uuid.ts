import { CoercionError, exact } from '../coerce/literal.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'

const anyForm = /^(\{([\da-f]{4}-?){7}[\da-f]{4}\}|([\da-f]{4}-?){7}[\da-f]{4})$/i
const commonForm = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/

export const uuidFamily: TypeFamily = {
  kind: 'uuid',
  includes: builtIn('uuid'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: parsedBy((text) => {
    if (anyForm.test(text)) return exact(text)
    throw new CoercionError('is not a UUID', 'To find a part of one, use contains.')
  }),
  isPlain: (sent) => typeof sent === 'string' && commonForm.test(sent),
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'value',
}
