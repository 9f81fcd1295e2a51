import { findResource, type Model } from '../model/model.js'
import type { PgType } from '../model/types.js'
import { resolveField } from './field.js'
import { anyCaller, Planning } from './planning.js'

interface FieldDescription {
  /** Undefined for a relation. */
  readonly type: PgType | undefined
  readonly many: boolean
  /** The keys under which a row holds the field when it is selected. */
  readonly responsePath: string[]
}

export function describeField(model: Model, resourceName: string, text: string): FieldDescription {
  const scope = new Planning(model, anyCaller).scope(findResource(model, resourceName))
  const { value, hops, keys } = resolveField(scope, { field: text }, '')
  return {
    type: value?.type,
    many: hops.some((hop) => hop.many),
    responsePath: [...(keys ?? [text.trim()])],
  }
}
