import { builtIn, type TypeFamily } from './family.js'
import { byOperator, type ContainmentRule } from './operation.js'
import { otherFamily } from './other.js'

export const networkFamily: TypeFamily = {
  ...otherFamily,
  // The cast adds the mask of a single address, as in `/32`.
  servedText: { form: 'printed', besideCast: false },
  includes: builtIn('inet', 'cidr'),
  containment: { has: onAddress('>>='), within: onAddress('<<='), overlaps: onAddress('&&') },
}

/** The value is read as `inet`, which unlike `cidr` takes an address with its network's mask. */
function onAddress(symbol: string): ContainmentRule {
  const rule = byOperator(symbol)
  return (type, ...sent) => {
    const containment = rule(type, ...sent)
    return containment && { ...containment, type: type.with({ name: 'inet' }) }
  }
}
