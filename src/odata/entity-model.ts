// The model as OData's clients see it: entity sets, their properties and their navigation properties.
import type { Model } from '../model/model.js'
import type { Column, ComputedField, Link, Relation, Resource } from '../model/resource.js'
import type { PgType } from '../model/types.js'
import { byIdentifier, takeIdentifier } from './names.js'
import { type ComplexType, type EdmType, primitive, primitiveOf, type Property } from './types.js'

export const namespace = 'pgwhere'

/** Its entity type has the same name. */
export interface EntitySet {
  readonly name: string
  readonly resource: Resource
  readonly key: Property[]
  readonly properties: Map<string, Property>
  readonly navigations: Map<string, Navigation>
}

export interface Navigation {
  readonly name: string
  readonly relation: Relation
  readonly target: EntitySet
}

type ComputedType = (resource: Resource, field: ComputedField) => PgType

/** Built from the parts of the model that callers see, so it holds nothing hidden. */
export class EntityModel {
  readonly sets = new Map<string, EntitySet>()
  readonly containerName: string
  readonly #complexTypes = new Map<string, ComplexType>()
  readonly #typeNames: Set<string>

  constructor(model: Model, computedType: ComputedType) {
    const byResource = new Map<Resource, EntitySet>()
    for (const [name, resource] of byIdentifier(model.resources.filter(isEntitySet))) {
      const set = { name, resource, key: [], properties: new Map(), navigations: new Map() }
      this.sets.set(name, set)
      byResource.set(resource, set)
    }
    const targetOf = ({ target }: Relation): EntitySet | undefined => byResource.get(target.rowsOf ?? target)
    this.#typeNames = new Set(this.sets.keys())
    this.containerName = takeIdentifier('Container', this.#typeNames)
    for (const set of this.sets.values()) {
      const { resource } = set
      const relations = resource.relations.filter(targetOf)
      for (const [name, member] of byIdentifier([...resource.columns, ...resource.computed, ...relations])) {
        if (member.kind === 'relation')
          set.navigations.set(name, { name, relation: member, target: targetOf(member)! })
        else if (member.kind === 'column') set.properties.set(name, this.#ofColumn(name, member, resource))
        else set.properties.set(name, this.#property(name, member.name, computedType(resource, member)))
      }
      const properties = [...set.properties.values()]
      set.key.push(...resource.key.flatMap(({ name }) => properties.filter(({ field }) => field === name)))
    }
  }

  get complexTypes(): ComplexType[] {
    return [...this.#complexTypes.values()]
  }

  #ofColumn(name: string, column: Column, { key }: Resource): Property {
    const property = this.#property(name, column.name, column.type)
    // A JSON null is served as null, even from a column that is `not null`.
    if (!key.includes(column))
      return { ...property, nullable: column.nullable || column.type.kind === 'json' }
    // OData allows no float in a key.
    const type = property.type.kind === 'float' ? primitive('decimal') : property.type
    return { ...property, type, nullable: false }
  }

  #property(name: string, field: string, type: PgType): Property {
    return { name, field, type: this.#typeOf(type), nullable: true }
  }

  #typeOf(type: PgType): EdmType {
    if (type.attributes) return this.#complexType(type)
    // OData has no collection of collections, so an array of a domain over an array is served as JSON text.
    if (!type.element || type.element.element) return primitiveOf(type)
    const element = this.#typeOf(type.element)
    return { kind: 'collection', name: `Collection(${element.name})`, element }
  }

  #complexType({ schema, name: typeName, attributes = [] }: PgType): ComplexType {
    const id = JSON.stringify([schema, typeName])
    const known = this.#complexTypes.get(id)
    if (known) return known
    const properties = new Map<string, Property>()
    for (const [name, attribute] of byIdentifier(attributes))
      properties.set(name, this.#property(name, attribute.name, attribute.type))
    const name = `${namespace}.${takeIdentifier(typeName, this.#typeNames)}`
    const type = { kind: 'complex', name, properties } as const
    this.#complexTypes.set(id, type)
    return type
  }
}

/** An entity needs a key, made of values that a URL can spell. A stored function's rows may repeat theirs. */
function isEntitySet({ kind, key }: Resource): boolean {
  return kind !== 'function' && key.length > 0 && key.every(({ type }) => primitiveOf(type).kind !== 'json')
}

/** The relation that follows the same joins the other way. One from the settings or a function may have none. */
export function inverseOf({ resource }: EntitySet, { target, links }: Relation): Relation | undefined {
  if (links.some((link) => link.function)) return undefined
  const same = (one: readonly Column[], other: readonly Column[]): boolean =>
    one.length === other.length && one.every((column, index) => column === other[index])
  const mirrors = (link: Link, index: number): boolean => {
    const forward = links.at(-1 - index)
    return forward !== undefined && same(link.from, forward.to) && same(link.to, forward.from)
  }
  return target.relations.find(
    (back) => back.target === resource && back.links.length === links.length && back.links.every(mirrors),
  )
}
