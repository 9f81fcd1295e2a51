// Writes `$metadata`, in the XML form of OData's schema language, CSDL.
import { type EntityModel, type EntitySet, namespace } from './entity-model.js'
import { isPrimitive, type Property } from './types.js'

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>

export function metadataXml({ sets, complexTypes, containerName }: EntityModel): string {
  const entitySets = [...sets.values()]
  const schema = element(
    'Schema',
    { xmlns: 'http://docs.oasis-open.org/odata/ns/edm', Namespace: namespace },
    [
      ...entitySets.map(entityType),
      ...complexTypes.map(({ name, properties }) =>
        element(
          'ComplexType',
          { Name: name.slice(namespace.length + 1) },
          [...properties.values()].map(property),
        ),
      ),
      // A container may not be empty.
      ...(sets.size > 0
        ? [element('EntityContainer', { Name: containerName }, entitySets.map(entitySet))]
        : []),
    ],
  )
  const root = { 'xmlns:edmx': 'http://docs.oasis-open.org/odata/ns/edmx', Version: '4.0' }
  const document = element('edmx:Edmx', root, [element('edmx:DataServices', {}, [schema])])
  return `<?xml version="1.0" encoding="utf-8"?>\n${document}\n`
}

function entityType({ name, key, properties, navigations }: EntitySet): string {
  const references = key.map((part) => element('PropertyRef', { Name: part.name }))
  return element('EntityType', { Name: name }, [
    element('Key', {}, references),
    ...[...properties.values()].map(property),
    // A to-one is always nullable, as a policy may withhold its row.
    ...[...navigations.values()].map(({ name, relation, target }) => {
      const type = `${namespace}.${target.name}`
      return element('NavigationProperty', { Name: name, Type: relation.many ? `Collection(${type})` : type })
    }),
  ])
}

function property({ name, type, nullable }: Property): string {
  const item = type.kind === 'collection' ? type.element : type
  return element('Property', {
    Name: name,
    Type: type.name,
    // Of a collection, this says whether its items may be null.
    Nullable: type.kind === 'collection' || (nullable ? undefined : false),
    ...(isPrimitive(item) && item.facets),
  })
}

function entitySet({ name, navigations }: EntitySet): string {
  const bindings = [...navigations.values()].map((navigation) =>
    element('NavigationPropertyBinding', { Path: navigation.name, Target: navigation.target.name }),
  )
  return element('EntitySet', { Name: name, EntityType: `${namespace}.${name}` }, bindings)
}

/** Nothing needs escaping: every name is an OData identifier by now, and no other text of the database is written. */
function element(tag: string, attributes: Attributes, children: readonly string[] = []): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${value}"`,
  )
  const start = `<${tag}${pairs.join('')}`
  return children.length === 0 ? `${start}/>` : `${start}>\n${children.join('\n')}\n</${tag}>`
}
