import { findResource, type Model } from '../../model/model.js'
import type { PgType } from '../../model/types.js'
import { anyCaller, Planning } from '../planning.js'
import { resolveField } from './field.js'

interface FieldShape {
  /** Undefined for a relation. */
  readonly type: PgType | undefined
  readonly many: boolean
  /** The keys under which a row holds the field when it is selected. */
  readonly responsePath: string[]
}

export function describeField(model: Model, resourceName: string, text: string): FieldShape {
  const scope = new Planning(model, anyCaller).scope(findResource(model, resourceName))
  const { expression, hops, keys } = resolveField(scope, { field: text }, '')
  return {
    type: expression?.type,
    many: hops.some((hop) => hop.many),
    responsePath: [...(keys ?? [text.trim()])],
  }
}
