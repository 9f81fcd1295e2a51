import { fromExtension, type TypeFamily } from './family.js'
import { otherFamily } from './other.js'

export const hstoreFamily: TypeFamily = {
  ...otherFamily,
  includes: fromExtension('hstore'),
}
