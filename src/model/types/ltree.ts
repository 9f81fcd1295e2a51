import { fromExtension, type TypeFamily } from './family.js'
import { byOperator } from './operation.js'
import { otherFamily } from './other.js'

export const ltreeFamily: TypeFamily = {
  ...otherFamily,
  includes: fromExtension('ltree'),
  containment: { has: byOperator('@>'), within: byOperator('<@') },
}
