// Examples that teach filters, and the document's introduction. They use the names of the live schema.
import type { FieldDescription, ResourceDescription } from '../../language/answers.js'
import { categoryOf } from '../../language/kinds.js'
import { scalarText } from '../../model/values.js'
import type { JsonObject, Lesson, Sample } from './route-doc.js'

/** Such a name needs no quoting or escaping in a filter's text, a URL or Markdown. */
function isPlain({ name }: { name: string }): boolean {
  return /^(?!(and|or|not|true|false|null)$)[a-z]\w*$/i.test(name)
}

function plainColumns({ fields }: ResourceDescription): FieldDescription[] {
  return fields.filter((field) => !field.computed && isPlain(field))
}

/** What a resource has to show. Only relations to rows that the caller could read are used. */
export function lessonFor(
  sample: Omit<Sample, 'lesson'>,
  readable: ReadonlyMap<string, ResourceDescription>,
): Lesson | undefined {
  const { resource, key } = sample
  const isData = ({ name }: FieldDescription): boolean =>
    !resource.key.includes(name) && !/(^id|_id|Id|ID)$/.test(name)
  const columns = plainColumns(resource)
  const data = columns.filter(isData)
  const amount = ['decimal', 'float', 'integer'].flatMap((kind) =>
    data.filter((field) => field.kind === kind),
  )[0]
  const [path] = resource.relations
    .filter(isPlain)
    .toSorted((one, other) => Number(one.many) - Number(other.many))
    .flatMap((relation) => {
      const target = readable.get(relation.resource)
      const fields = target ? plainColumns(target) : []
      const field =
        fields.find(({ kind, name }) => kind === 'text' && !target?.key.includes(name)) ?? fields[0]
      return field ? [`${relation.name}.${field.name}`] : []
    })
  const keyColumn = columns.find(
    ({ name }) => name === resource.key[0] && /^[\w -]{1,40}$/.test(scalarText(key?.[name]) ?? ''),
  )
  const own = amount ?? keyColumn
  if (!own || !path) return undefined
  return {
    own:
      own === amount
        ? { field: own.name, operator: 'gt', value: 10 }
        : { field: own.name, operator: 'eq', value: key?.[own.name] },
    path,
    amount: amount?.name,
    group: data.find((field) => ['enum', 'boolean'].includes(categoryOf(field)))?.name ?? path,
  }
}

export function jsonFilter({ own, path }: Lesson): JsonObject {
  return { or: [own, { field: path, operator: 'startsWith', value: 'a' }] }
}

export function textFilter({ own: { field, operator, value }, path }: Lesson): string {
  const literal = typeof value === 'number' ? value : `'${String(value)}'`
  return `${field} ${operator === 'gt' ? '>' : '='} ${literal} or ${path} startsWith 'a'`
}

export function summary({ group, amount }: Lesson): { groupBy: string[]; select: string[] } {
  return { groupBy: [group], select: ['count()', ...(amount ? [`sum(${amount})`] : [])] }
}

/** The best sample to teach with has a relation and a number to add up. */
export function bestLesson(samples: readonly Sample[]): Sample | undefined {
  const taught = samples.filter(({ resource, lesson, key }) => lesson && key && isPlain(resource))
  return taught.find(({ lesson }) => lesson?.amount) ?? taught[0]
}

const demoLesson: Lesson = {
  own: { field: 'weight_kg', operator: 'gt', value: 10 },
  path: 'person.email',
  amount: 'weight_kg',
  group: 'species',
}

/** Without a sample, it shows the demo's pets. */
export function introduction(sample: Sample | undefined): string {
  const [name, lesson] = sample?.lesson ? [sample.resource.name, sample.lesson] : ['pets', demoLesson]
  const { groupBy, select } = summary(lesson)
  const block = (text: string): string => `\`\`\`\n${text}\n\`\`\``
  return [
    '## Filters',
    `A condition has a \`field\`, an \`operator\` and a \`value\`, and \`and\`, \`or\` and \`not\` join conditions. A field may follow relations, as \`${lesson.path}\` does. \`GET /schema\` lists the fields, their operators and the relations.${sample ? '' : ' These examples use the demo data.'}`,
    block(`POST /query/${name}\n${JSON.stringify({ filter: jsonFilter(lesson) })}`),
    'The same filter can be written as text, in a body or a URL:',
    block(`GET /query/${name}?filter=${textFilter(lesson)}`),
    'The aggregate route groups rows, and counts them or adds them up:',
    block(`GET /query/${name}/aggregate?groupBy=${groupBy.join()}&select=${select.join()}`),
    'Dates take relative times such as `now-30d`, and `within` takes periods such as `lastMonth`.',
  ].join('\n\n')
}
