// Decodes a type's modifier (`atttypmod`): the length, precision or scale that a column declares.

/** The modifier of `varchar(n)` or `char(n)` also counts the four bytes of a value's header. */
export function declaredLength(modifier: number): number {
  return modifier - 4
}

export function declaredDigits(modifier: number): [precision: number, scale: number] {
  const packed = declaredLength(modifier)
  // The scale is a signed number of eleven bits.
  return [packed >> 16, ((packed & 0x7ff) ^ 1024) - 1024]
}
