import { type CollationTraits, PgType, type QualifiedName, types } from '../model/types.js'
import { families, familyOf } from '../model/types/families.js'
import type { CatalogType } from '../model/types/family.js'
import { applyNamingToAll, type Naming } from './naming.js'
import type { RawAttribute, RawCatalog, RawCollation, RawType } from './raw.js'

/** Turns the catalog's type ids into model types, each once. */
export class TypeReader {
  readonly #raw: Map<number, RawType>
  readonly #collations: Map<number, RawCollation>
  readonly #built = new Map<number, PgType>()

  constructor(
    catalog: RawCatalog,
    private readonly naming: Naming,
  ) {
    this.#raw = new Map(catalog.types.map((type) => [type.id, type]))
    this.#collations = new Map(catalog.collations.map((collation) => [collation.id, collation]))
  }

  of(id: number): PgType {
    const raw = this.#raw.get(id)
    if (!raw) return types.text
    const type = this.#built.get(id) ?? this.#build(raw)
    this.#built.set(id, type)
    return type
  }

  ofAttribute({ type: id, modifier, display, collation }: RawAttribute): PgType {
    const type = this.of(id)
    const collationName = this.#collations.get(collation)
    const traits = {
      ...collationTraits(collationName),
      ...(collationName && collationName.name !== 'default' && { collationName }),
      ...(modifier >= 0 && { modifier }),
    }
    return type.with({ display, ...(type.element ? { element: type.element.with(traits) } : traits) })
  }

  #build(raw: RawType): PgType {
    const { schema, name, display } = raw
    if (raw.form === 'd') {
      return this.of(raw.base).with({
        display,
        domain: true,
        ...(raw.modifier >= 0 && { modifier: raw.modifier }),
      })
    }
    const form = formOf(raw)
    const common = { schema, name, display, family: familyOf({ schema, name, form }) }
    if (form === 'enum') return new PgType({ ...common, ordered: true, labels: raw.labels ?? [] })
    if (form === 'composite') {
      const rawAttributes = raw.attributes ?? []
      const names = applyNamingToAll(
        rawAttributes.map((attribute) => attribute.name),
        this.naming,
      )
      const attributes = rawAttributes.map((attribute, index) => ({
        name: names[index] ?? attribute.name,
        sqlName: attribute.name,
        type: this.ofAttribute(attribute),
      }))
      const ordered = attributes.every(({ type }) => type.ordered)
      return new PgType({ ...common, ordered, attributes })
    }
    if (form === 'array') {
      const element = this.of(raw.element)
      return new PgType({ ...common, ordered: element.ordered, element })
    }
    return new PgType({
      ...common,
      ordered: raw.orderSchema !== null || form === 'range',
      ...(raw.subtype !== null && { subtype: this.of(raw.subtype), multirange: raw.form === 'm' }),
      ...(raw.delimiter !== ',' && { delimiter: raw.delimiter }),
      ...(common.family === families.citext && { ignoresCase: true }),
      ...(raw.orderSchema !== null &&
        raw.orderSchema !== 'pg_catalog' && { operatorSchema: raw.orderSchema }),
    })
  }
}

function formOf({ form, category, name }: RawType): CatalogType['form'] {
  if (form === 'e') return 'enum'
  if (form === 'c') return 'composite'
  if (form === 'r' || form === 'm') return 'range'
  return category === 'A' && name.startsWith('_') ? 'array' : 'base'
}

export function collationTraits(collation: RawCollation | undefined): CollationTraits {
  if (!collation) return {}
  if (/^(C|POSIX)$/.test(collation.locale)) return { collation: 'ascii' }
  if (collation.deterministic)
    return {
      linguistic: !/^C\.|^PG_UNICODE/.test(collation.locale),
      turkic: /^(tr|az)([-_.@]|$)|^Turkish/.test(collation.locale),
    }
  const ignoresCase = /ks-level[12]|strength=(primary|secondary)/i.test(collation.locale)
  return { collation: 'nondeterministic', ignoresCase, linguistic: true }
}

export function findUnicodeCollation(catalog: RawCatalog): QualifiedName | undefined {
  if (!catalog.unicode) return undefined
  return ['pg_c_utf8', 'C.utf8', 'und-x-icu']
    .map((name) => catalog.collations.find((collation) => collation.name === name))
    .find((collation) => collation !== undefined)
}
