const highIndex = 2 ** 30

/** Gives an object a member under a key that a caller chose. */
export function addMember(members: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__') {
    // Assigning to this key would set the prototype.
    Object.defineProperty(members, key, { value, enumerable: true, writable: true, configurable: true })
    return
  }
  if (key.charCodeAt(0) <= 0x39 && /^\d+$/.test(key) && !(highIndex in members)) {
    // V8 makes room for 1,500 items to hold the key "1000", unless the object has had a far higher one.
    members[highIndex] = null
    delete members[highIndex]
  }
  members[key] = value
}
