import { fromExtension, type TypeFamily } from './family.js'
import { otherFamily } from './other.js'

export const geometryFamily: TypeFamily = {
  ...otherFamily,
  includes: fromExtension('geometry', 'geography'),
}
