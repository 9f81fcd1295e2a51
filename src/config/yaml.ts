import * as yaml from 'yaml'
import { SettingsError } from '../model/errors.js'
import { ExactNumber } from '../model/values.js'
import type { KeyPath } from './settings.js'

interface Parsed {
  readonly content: unknown
  /** The line of a key, or of the nearest one above it that is there. */
  lineOf(path: KeyPath): number | undefined
}

const quoteIt = 'Put the value in quotes.'

/** Our own messages, because the parser's quote the source text, which may hold a secret. */
const syntaxMistakes: Partial<Record<yaml.ErrorCode, string>> = {
  DUPLICATE_KEY: 'A key is given twice. Merge the two.',
  MULTIPLE_DOCS: 'A second document starts here. Merge the two, and remove the "---".',
  TAB_AS_INDENT: 'A tab indents this line. Use spaces.',
  BAD_INDENT: 'A bracket is left open, or this line is not indented like its neighbours.',
  BAD_ALIAS: `A value starts with "*" or "&". ${quoteIt}`,
  BAD_DQ_ESCAPE: 'A backslash starts an unknown escape. Double it.',
  BAD_SCALAR_START: `A value starts with a reserved character. ${quoteIt}`,
  TAG_RESOLVE_FAILED: `A value starts with "!". ${quoteIt}`,
  BLOCK_AS_IMPLICIT_KEY:
    'A value holds ": ", or the next line is indented too far. Quote the value, or indent less.',
  MISSING_CHAR: 'A quote, bracket, comma, colon or space is missing.',
}

const slashComment = 'A comment starts with "#", not with "/".'

const specialSpace = /[\u00a0\u2000-\u200b\u202f\u3000]/
const specialSpaceUsed = 'A no-break or other special space stands outside quotes. Use a plain one.'

const jsonNumber = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i

/** Parses YAML, of which JSON is a part, and loses no digit of a number. */
export function parseYaml(source: string, fileName: string): Parsed {
  const text = source.replace(/\r\n?/g, '\n')
  const lineCounter = new yaml.LineCounter()
  const refuse = (offset: number, mistake: string): never => {
    const { line, col } = lineCounter.linePos(offset)
    throw new SettingsError(`${fileName}:${line}:${col}`, mistake)
  }
  const document = yaml.parseDocument(text, { lineCounter, merge: true, stringKeys: true, schema: 'core' })

  const [error] = [...document.errors, ...document.warnings]
  if (error) refuse(error.pos[0], describe(error, text))

  yaml.visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document))
        refuse(alias.range?.[0] ?? 0, `A value starts with "*" but names no anchor. ${quoteIt}`)
    },
    Scalar(place, scalar) {
      const { value, source: written = '', type, range } = scalar
      const typo = type === 'PLAIN' && likelyTypoIn(written, place === 'key')
      if (typo) refuse(range?.[0] ?? 0, typo)
      // Keep a number as it was written: 007 may be a code, and a long one an id that a double would round.
      if (typeof value === 'number' && String(value) !== written)
        scalar.value = jsonNumber.test(written) ? new ExactNumber(written) : written
    },
  })

  const lineOf = (path: KeyPath): number | undefined => {
    if (path.length === 0) return undefined
    const parent = document.getIn(path.slice(0, -1), true)
    const node = yaml.isMap(parent)
      ? parent.items.find(({ key }) => yaml.isScalar(key) && key.value === path.at(-1))?.key
      : document.getIn(path, true)
    return yaml.isNode(node) && node.range
      ? lineCounter.linePos(node.range[0]).line
      : lineOf(path.slice(0, -1))
  }

  try {
    const content: unknown = document.toJS()
    // This throws on the cycle that an alias inside its own anchor makes.
    JSON.stringify(content)
    return { content, lineOf }
  } catch {
    throw new SettingsError(
      fileName,
      'An alias or "<<" repeats without end, or merges no keys. Write the values out.',
    )
  }
}

function describe({ code, pos: [offset] }: yaml.YAMLError, text: string): string {
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1)[0] ?? ''
  if (specialSpace.test(line)) return specialSpaceUsed
  if (/^```/m.test(text)) return 'The text has a Markdown fence. Remove the lines that start with ```.'
  if (text.startsWith('${', offset - 1)) return 'Inside brackets, a variable needs quotes: "${NAME}".'
  if (/(?:^|\s)\/[/*]/.test(line)) return slashComment
  return syntaxMistakes[code] ?? 'This is neither YAML nor JSON. Check the brackets, quotes and indentation.'
}

/** Describes the mistake in unquoted text that is valid YAML, but almost surely a typo. */
function likelyTypoIn(text: string, isKey: boolean): string | undefined {
  if (specialSpace.test(text)) return specialSpaceUsed
  if (/^[“”„‘’]/.test(text))
    return 'These quotes are curly, and would be part of the text. Use straight ones.'
  if (/(?:^|\s)\/\/\s/.test(text) || (isKey && /^\/[/*]/.test(text))) return slashComment
  return isKey && /[:=]/.test(text)
    ? 'A key needs a colon and a space after it, or quotes around an odd name.'
    : undefined
}
