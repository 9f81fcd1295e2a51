import type {
  FieldDescription,
  RelationDescription,
  ResourceDescription,
  SchemaDescription,
  TypeDescription,
} from '../language/answers.js'
import { pathSegment } from '../language/field.js'
import { findResource, type Model } from '../model/model.js'
import { operatorsFor } from '../model/operator-fit.js'
import type { Column, ComputedField, Relation } from '../model/resource.js'
import { type PgType, types } from '../model/types.js'
import { describeField } from '../plan/resolve/describe-field.js'

export function describeSchema(model: Model): SchemaDescription {
  return { resources: model.resources.map(({ name }) => describeResource(model, name)) }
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
    relations: resource.relations.map(describeRelation),
  }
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

function describeRelation({ name, longName, target, many, links }: Relation): RelationDescription {
  return {
    name,
    longName,
    resource: target.name,
    many,
    ...(links.length > 1 && { via: links[0].target.name }),
  }
}
