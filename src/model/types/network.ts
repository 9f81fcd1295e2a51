import { builtIn, type TypeFamily } from './family.js'
import { otherFamily } from './other.js'

export const networkFamily: TypeFamily = {
  ...otherFamily,
  includes: builtIn('inet', 'cidr'),
}
