// Works out a grid's columns from `/schema`, in terms that suit any grid.

import type {
  FieldDescription,
  RelationDescription,
  ResourceDescription,
  SelectedDescription,
  TypeDescription,
} from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { categoryOf, type TypeCategory } from '../../language/kinds.js'
import { headerOf } from './headers.js'
import type { GridField, GridSettings } from './options.js'

export type Describe = (resource: string, select?: readonly string[]) => Promise<ResourceDescription>

/** A foreign key, whose related row is picked by its label. */
export interface Reference {
  readonly resource: string
  readonly label: string
  /** Each own column with the one that it refers to. A `fixed` one cannot be written, so it narrows the choices. */
  readonly pairs: readonly { from: string; to: string; fixed: boolean; nullable: boolean }[]
}

export interface Column extends SelectedDescription {
  readonly header: string
  readonly comment: string | undefined
  /** Of a cell. One that holds the values of many related rows is an array. */
  readonly category: TypeCategory
  readonly nullable: boolean
  readonly editable: boolean
  readonly reference: Reference | undefined
  readonly overrides: Record<string, unknown>
}

export interface Layout {
  readonly resource: ResourceDescription
  readonly columns: readonly Column[]
  /** What a row needs: the columns, the key, and the foreign keys behind labels. */
  readonly select: readonly string[]
}

export async function describeLayout(
  describe: Describe,
  name: string,
  settings: GridSettings,
): Promise<Layout> {
  const resource = await describe(name)
  const updates = settings.editable !== false && resource.writes.includes('update') && resource.key.length > 0
  const isWritable = (field: FieldDescription | undefined): boolean =>
    updates && !!field && !field.computed && !field.generated && !resource.key.includes(field.name)

  async function resolve({ field, label, ...overrides }: GridField): Promise<Resolved> {
    const named = resource.relations.find(({ name, longName }) => field === name || field === longName)
    const relation = ownField(resource, field) ? relationOver(resource, field) : named
    if (!relation) {
      if (label !== undefined) throw new TypeError(`"${field}" is no relation, so it takes no label.`)
      return { field, header: headerOf(field), overrides }
    }
    label ??= defaultLabel(await describe(relation.resource))
    const pairs = Object.entries(relation.foreignKey ?? {}).map(([from, to]) => {
      const own = ownField(resource, from)
      return { from, to, fixed: !isWritable(own), nullable: own?.nullable ?? false }
    })
    return {
      field: ownField(resource, field) ? field : `${pathSegment(field)}.${label}`,
      // A relation that has only its long name, such as `reports_to_employee`, reads better by its column.
      header: headerOf(relation.name === relation.longName && pairs.length === 1 ? pairs[0]!.from : field),
      overrides,
      reference: pairs.length > 0 ? { resource: relation.resource, label, pairs } : undefined,
    }
  }

  const items = settings.fields ?? defaultFields(resource)
  if (items.length === 0) throw new TypeError('A grid needs at least one field.')
  const resolved = await Promise.all(
    items.map((item) => resolve(typeof item === 'string' ? { field: item } : item)),
  )
  const fields = resolved.map(({ field }) => field)
  const repeated = fields.find((field, index) => fields.indexOf(field) !== index)
  if (repeated !== undefined) throw new TypeError(`Two columns show "${repeated}".`)
  const { selected } = await describe(name, fields)
  if (!selected) throw new Error('This pgwhere server is too old to describe the columns of a grid.')

  const columns = selected.map((type, index): Column => {
    const { header, overrides, reference } = resolved[index]!
    const own = ownField(resource, reference?.pairs[0]?.from ?? type.path[0])
    const free = reference?.pairs.filter(({ fixed }) => !fixed)
    return {
      ...type,
      header,
      overrides,
      reference,
      comment: own?.comment ?? undefined,
      category: type.many ? 'array' : categoryOf(type),
      nullable: free
        ? free.some(({ nullable }) => nullable)
        : type.path.length > 1 || (own?.nullable ?? true),
      editable: free ? free.length > 0 : isWritable(own) && isPartOf(own, type.path.slice(1)),
    }
  })
  const foreignKeys = columns.flatMap(({ reference }) => reference?.pairs.map(({ from }) => from) ?? [])
  return { resource, columns, select: [...new Set([...resource.key, ...foreignKeys, ...fields])] }
}

interface Resolved extends Pick<Column, 'field' | 'header' | 'overrides'> {
  readonly reference?: Reference | undefined
}

function ownField({ fields }: ResourceDescription, name: string | undefined): FieldDescription | undefined {
  return fields.find((field) => field.name === name)
}

/** The relation whose foreign key is this one column. */
function relationOver({ relations }: ResourceDescription, column: string): RelationDescription | undefined {
  return relations.find(({ foreignKey = {} }) => {
    const [first, ...others] = Object.keys(foreignKey)
    return first === column && others.length === 0
  })
}

/** A composite can be patched in part. JSON cannot, as a patch of one key would replace the whole. */
function isPartOf(type: TypeDescription | undefined, [name, ...rest]: readonly string[]): boolean {
  if (!type || name === undefined) return !!type
  return isPartOf(
    type.fields?.find((part) => part.name === name),
    rest,
  )
}

function defaultFields(resource: ResourceDescription): string[] {
  const parts = (path: string, type: TypeDescription): string[] =>
    type.fields?.flatMap((part) => parts(`${path}.${pathSegment(part.name)}`, part)) ?? [path]
  return resource.fields
    .filter(({ computed }) => !computed)
    .flatMap((field) => {
      const { name } = field
      // Each relation stands where its foreign key ends. The columns of a composite key may have other uses, so they stay.
      const relations = resource.relations.filter(
        ({ foreignKey = {} }) => Object.keys(foreignKey).at(-1) === name,
      )
      const own = relationOver(resource, name) ? [] : field.fields ? parts(pathSegment(name), field) : [name]
      return [...own, ...relations.map((relation) => relation.name)]
    })
}

const labelNames = [/^((display|full)_?)?(name|title|label)$/i, /(last_?|sur)name$/i, /(name|title|label)$/i]

/** The text column that is likeliest to name a row, or else the key. */
function defaultLabel({ fields, key }: ResourceDescription): string {
  const texts = fields.filter(({ kind, computed }) => kind === 'text' && !computed).map(({ name }) => name)
  const named = labelNames.flatMap((pattern) => texts.filter((name) => pattern.test(name)))
  const others = texts.filter((name) => !key.includes(name))
  return pathSegment([...named, ...others, ...key][0] ?? fields[0]?.name ?? '')
}
