import type {
  FieldDescription,
  RelationDescription,
  ResourceDescription,
  SchemaDescription,
  SelectedDescription,
  TypeDescription,
} from '../language/answers.js'
import { pathSegment } from '../language/field.js'
import { PgwhereError, quoted } from '../model/errors.js'
import { findResource, type Model } from '../model/model.js'
import { operatorsFor } from '../model/operator-fit.js'
import type { Column, ComputedField, Link, Relation } from '../model/resource.js'
import { type PgType, types } from '../model/types.js'
import { describeField } from '../plan/resolve/describe-field.js'

export function describeSchema(model: Model): SchemaDescription {
  return {
    resources: model.resources.map(({ name }) => describeResource(model, name)),
    bigNumbers: model.bigNumbers,
  }
}

export function describeResource(model: Model, name: string): ResourceDescription {
  const resource = findResource(model, name)
  const computedType = (field: ComputedField): PgType =>
    describeField(model, name, pathSegment(field.name)).type ?? types.text
  return {
    name: resource.name,
    kind: resource.kind,
    comment: resource.comment ?? null,
    key: resource.key.map((column) => column.name),
    writes: [...resource.writes],
    fields: [
      ...resource.columns.map((column) => describeMember(column, column.type)),
      ...resource.computed.map((field) => describeMember(field, computedType(field))),
    ],
    ...(resource.function && {
      args: resource.function.parameters.map(({ name, type, hasDefault }) => ({
        name,
        ...describeType(type),
        hasDefault,
      })),
    }),
    relations: resource.relations.map(describeRelation),
  }
}

export function describeSelected(
  model: Model,
  name: string,
  fields: readonly string[],
): SelectedDescription[] {
  return fields.map((field, index) => {
    try {
      const { type, many, responsePath } = describeField(model, name, field)
      if (type) return { field, path: responsePath, many, ...describeType(type) }
      throw new PgwhereError('invalid_request', `${quoted(field)} is a relation, which has no type.`, {
        hint: 'Name one of its fields.',
      })
    } catch (error) {
      if (error instanceof PgwhereError) error.pointer = `/select/${index}`
      throw error
    }
  })
}

function describeMember(member: Column | ComputedField, type: PgType): FieldDescription {
  const column = member.kind === 'column' ? member : undefined
  return {
    name: member.name,
    ...describeType(type),
    nullable: member.kind === 'column' ? member.nullable : !('filter' in member.definition),
    generated: column?.generated !== undefined,
    hasDefault: column?.defaultSql !== undefined || column?.generated !== undefined,
    computed: !column,
    comment: column?.comment ?? null,
    operators: operatorsFor(type),
  }
}

function describeType({ display, kind, labels, element, attributes }: PgType): TypeDescription {
  return {
    type: display,
    kind,
    ...(labels && { enum: [...labels] }),
    ...(element && { element: describeType(element) }),
    ...(attributes && { fields: attributes.map(({ name, type }) => ({ name, ...describeType(type) })) }),
  }
}

function describeRelation(relation: Relation): RelationDescription {
  const { name, longName, target, many, links, aliases, origin, toView } = relation
  return {
    name,
    longName,
    resource: target.name,
    many,
    ...(links.length > 1 ? { via: links[0].target.name } : !toView && describeForeignKey(links[0])),
    ...(aliases.length > 0 && { aliases: [...aliases] }),
    ...(origin && { origin }),
  }
}

function describeForeignKey({ holder, from, to, target, enforced }: Link): Partial<RelationDescription> {
  if (holder !== 'source' || [...from, ...to].some((column) => column.hidden)) return {}
  const mayBeWithheld =
    target.restricted || target.policies.length > 0 || target.kind.toLowerCase().endsWith('view')
  return {
    foreignKey: Object.fromEntries(from.map((column, index) => [column.name, to[index]!.name])),
    ...(enforced && !mayBeWithheld && !from.some((column) => column.nullable) && { required: true }),
  }
}
