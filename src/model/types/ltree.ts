import { fromExtension, type TypeFamily } from './family.js'
import { otherFamily } from './other.js'

export const ltreeFamily: TypeFamily = {
  ...otherFamily,
  includes: fromExtension('ltree'),
}
