import { fromExtension, type TypeFamily, withEmptyText } from './family.js'
import { byOperator } from './operation.js'
import { otherFamily } from './other.js'

export const ltreeFamily: TypeFamily = {
  ...otherFamily,
  ...withEmptyText,
  includes: fromExtension('ltree'),
  containment: { has: byOperator('@>'), within: byOperator('<@') },
}
