const highIndex = 2 ** 30

/** Sets a property whose key comes from a request, safely for `__proto__` and cheaply for numeric keys. */
export function addMember(members: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__') {
    // Assigning to this key would set the prototype.
    Object.defineProperty(members, key, { value, enumerable: true, writable: true, configurable: true })
    return
  }
  if (key.charCodeAt(0) <= 0x39 && /^\d+$/.test(key) && !(highIndex in members)) {
    // For the key "1000" V8 allocates an array of 1,500 slots. Setting a far higher index first switches it to a
    // dictionary.
    members[highIndex] = null
    delete members[highIndex]
  }
  members[key] = value
}
