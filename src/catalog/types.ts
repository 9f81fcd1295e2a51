import { PgType, type QualifiedName, type TypeKind, types } from '../model/types.js'
import { type Naming, applyNamingToAll } from './naming.js'
import type { RawAttribute, RawCatalog, RawCollation, RawType } from './raw.js'

const builtInKinds: Readonly<Record<string, TypeKind>> = {
  int2: 'integer',
  int4: 'integer',
  int8: 'integer',
  numeric: 'decimal',
  money: 'decimal',
  float4: 'float',
  float8: 'float',
  text: 'text',
  varchar: 'text',
  bpchar: 'text',
  name: 'text',
  bool: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
  timestamptz: 'timestamptz',
  time: 'time',
  interval: 'interval',
  uuid: 'uuid',
  json: 'json',
  jsonb: 'json',
}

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
    if (raw.form === 'e')
      return new PgType({ schema, name, display, kind: 'enum', ordered: true, labels: raw.labels ?? [] })
    if (raw.form === 'c') {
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
      return new PgType({ schema, name, display, kind: 'composite', ordered, attributes })
    }
    if (raw.category === 'A' && name.startsWith('_')) {
      const element = this.of(raw.element)
      return new PgType({ schema, name, display, kind: 'array', ordered: element.ordered, element })
    }
    const builtIn = schema === 'pg_catalog' ? builtInKinds[name] : undefined
    return new PgType({
      schema,
      name,
      display,
      kind: builtIn ?? (name === 'citext' ? 'text' : 'other'),
      ordered: raw.orderSchema !== null || raw.form === 'r' || raw.form === 'm',
      ...(name === 'citext' && { ignoresCase: true }),
      ...(raw.orderSchema !== null &&
        raw.orderSchema !== 'pg_catalog' && { operatorSchema: raw.orderSchema }),
    })
  }
}

function collationTraits(
  collation: RawCollation | undefined,
): Pick<PgType, 'collation' | 'ignoresCase' | 'linguistic'> {
  if (!collation) return {}
  if (/^(C|POSIX)$/.test(collation.locale)) return { collation: 'ascii' }
  if (collation.deterministic) return { linguistic: !/^C\.|^PG_UNICODE/.test(collation.locale) }
  const ignoresCase = /ks-level[12]|strength=(primary|secondary)/i.test(collation.locale)
  return { collation: 'nondeterministic', ignoresCase, linguistic: true }
}

export function findUnicodeCollation(catalog: RawCatalog): QualifiedName | undefined {
  if (!catalog.unicode) return undefined
  return ['pg_c_utf8', 'C.utf8', 'und-x-icu']
    .map((name) => catalog.collations.find((collation) => collation.name === name))
    .find((collation) => collation !== undefined)
}
