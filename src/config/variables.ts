import { SettingsError } from '../model/errors.js'
import { isList, isRecord } from '../model/values.js'
import type { KeyPath } from './settings.js'

export type Environment = Readonly<Record<string, string | undefined>>

const reference = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-([^{}]*))?\})?/g

/**
 * Replaces each `${NAME}` and `${NAME:-fallback}` in the text of parsed settings. Done after parsing, so
 * that no variable's value can add a key.
 */
export function withVariables(
  settings: unknown,
  environment: Environment,
  nameOf: (path: KeyPath) => string,
): unknown {
  const expand = (text: string, path: KeyPath): string =>
    text.replace(reference, (match, name?: string, fallback?: string) => {
      if (match === '$${') return '${'
      if (name === undefined)
        throw new SettingsError(
          nameOf(path),
          'has a "${" that names no variable.',
          'Write ${NAME} or ${NAME:-fallback}, or $${ for the characters themselves.',
        )
      const value = (Object.hasOwn(environment, name) && environment[name]) || fallback
      if (value !== undefined) return value
      throw new SettingsError(
        nameOf(path),
        `needs the environment variable ${name}, which is empty or not set.`,
        `Set it, or write \${${name}:-fallback}.`,
      )
    })

  const visit = (node: unknown, path: KeyPath): unknown => {
    if (typeof node === 'string') return expand(node, path)
    if (isList(node)) return node.map((item, index) => visit(item, [...path, index]))
    if (!isRecord(node)) return node
    return Object.fromEntries(
      Object.entries(node).map(([key, value]) => {
        // Zod would skip `__proto__`, and a key with an unexpanded variable would silently match nothing.
        if (key === '__proto__' || key.includes('${'))
          throw new SettingsError(
            nameOf([...path, key]),
            'cannot be a key.',
            'Variables work only in values.',
          )
        return [key, visit(value, [...path, key])]
      }),
    )
  }
  return visit(settings, [])
}
