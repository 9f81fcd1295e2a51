// Finds the text search configurations that fill a `tsvector` column.
import type { PgType } from '../model/types.js'
import type { RawCatalog, RawTable } from './raw.js'

/** A `regconfig` constant in an expression's tree, with the four bytes of its OID. */
const constant = /:consttype 3734 [^}]*?:constvalue 4 \[ ((?:-?\d+ ){4})/g

/** @param generation The tree of the column's generation expression. */
export function withFillingConfigurations(
  type: PgType,
  { name, generation }: { readonly name: string; readonly generation?: string | null },
  table: RawTable,
  { textSearchConfigurations: known }: RawCatalog,
): PgType {
  if (type.name !== 'tsvector') return type
  const generated = [...(generation ?? '').matchAll(constant)].map(
    ([, bytes = '']) => known[Buffer.from(bytes.trim().split(' ').map(Number)).readUInt32LE()],
  )
  const triggered = (table.textSearchTriggers ?? []).flatMap((hex) => {
    const [column, configuration = ''] = Buffer.from(hex, 'hex').toString().split('\0')
    // The trigger names a schema, which the catalog leaves out if it is on the search path.
    const spellings = [configuration, configuration.replace(/^[^.]*\./, '')]
    return column === name ? [spellings.find((spelling) => Object.values(known).includes(spelling))] : []
  })
  const filledBy = [...new Set([...generated, ...triggered])].filter((found) => found !== undefined)
  return filledBy.length > 0 ? type.with({ filledBy }) : type
}
