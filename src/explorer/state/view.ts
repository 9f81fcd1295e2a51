import type { QueryRequest } from '../../client/index.js'
import { pathSegment } from '../../language/field.js'
import { valueToWrite } from './cells.js'
import type { ResourceContext } from './fields.js'
import { emptyGroup, type Group, isGroup, toFilter } from './rules.js'

export const panels = ['chart', 'request', 'sql'] as const
export type Panel = (typeof panels)[number]

export const chartKinds = ['bar', 'line'] as const
export type ChartKind = (typeof chartKinds)[number]

export interface Summary {
  groups: string[]
  /** Never empty. */
  measures: string[]
  /** A group or a measure, after a `-` to descend. This and `kind` are empty for what suits the groups. */
  sort: string
  kind: ChartKind | ''
}

export const blankSummary: Summary = { groups: [], measures: ['count()'], sort: '', kind: '' }

/** A row is found by the values of unique columns. One without a key has only its position in the grid. */
export type RowAddress = { resource: string } & (
  { key: Record<string, string>; position?: undefined } | { position: number; key?: undefined }
)

/** All that the page shows. It lives in the URL's fragment, which no server log records. */
export interface View {
  resource: string
  /** A stored function's arguments, as they were typed. */
  args: Record<string, string>
  search: string
  filter: Group
  /** Empty for the resource's own columns. */
  columns: string[]
  sort: string[]
  panel: Panel | ''
  chart: string
  /** It takes the place of the grid. */
  summary: Summary | undefined
  /** The row that is open in the panel. */
  row: RowAddress | undefined
}

export const blankView: View = {
  resource: '',
  args: {},
  search: '',
  filter: emptyGroup,
  columns: [],
  sort: [],
  panel: 'chart',
  chart: '',
  summary: undefined,
  row: undefined,
}

export function toFragment(view: View): string {
  const parameters = new URLSearchParams({ resource: view.resource })
  for (const [name, text] of Object.entries(view.args)) parameters.set(`args.${name}`, text)
  if (view.search) parameters.set('search', view.search)
  if (view.filter.rules.length > 0) parameters.set('filter', JSON.stringify(view.filter))
  for (const field of view.columns) parameters.append('column', field)
  for (const field of view.sort) parameters.append('sort', field)
  if (view.panel !== blankView.panel) parameters.set('panel', view.panel)
  if (view.chart) parameters.set('chart', view.chart)
  const { summary, row } = view
  for (const group of summary?.groups ?? []) parameters.append('group', group)
  for (const measure of summary?.measures ?? []) parameters.append('measure', measure)
  if (summary?.sort) parameters.set('order', summary.sort)
  if (summary?.kind) parameters.set('plot', summary.kind)
  if (row) parameters.set('row', row.resource)
  if (row?.position !== undefined) parameters.set('position', String(row.position))
  for (const [column, text] of Object.entries(row?.key ?? {})) parameters.set(`row.${column}`, text)
  return `#${parameters}`
}

/** `damaged` says that the filter could not be read, as when a chat program cuts a link short. */
export function fromFragment(fragment: string): { view: View; damaged: boolean } {
  const parameters = new URLSearchParams(fragment.replace(/^#/, ''))
  const filter = parseFilter(parameters.get('filter'))
  const view: View = {
    resource: parameters.get('resource') ?? '',
    args: withPrefix(parameters, 'args.'),
    search: parameters.get('search') ?? '',
    filter: filter ?? emptyGroup,
    columns: [...new Set(parameters.getAll('column'))],
    sort: parameters.getAll('sort'),
    panel: panels.find((name) => name === (parameters.get('panel') ?? blankView.panel)) ?? '',
    chart: parameters.get('chart') ?? '',
    summary: parseSummary(parameters),
    row: parseRow(parameters),
  }
  return { view, damaged: filter === undefined }
}

function withPrefix(parameters: URLSearchParams, prefix: string): Record<string, string> {
  const found = [...parameters].filter(([name]) => name.startsWith(prefix))
  return Object.fromEntries(found.map(([name, text]) => [name.slice(prefix.length), text]))
}

function parseSummary(parameters: URLSearchParams): Summary | undefined {
  if (!parameters.has('group') && !parameters.has('measure')) return undefined
  return {
    groups: [...new Set(parameters.getAll('group'))],
    measures: parameters.has('measure') ? [...new Set(parameters.getAll('measure'))] : blankSummary.measures,
    sort: parameters.get('order') ?? '',
    kind: chartKinds.find((kind) => kind === parameters.get('plot')) ?? '',
  }
}

function parseRow(parameters: URLSearchParams): RowAddress | undefined {
  const resource = parameters.get('row')
  const key = withPrefix(parameters, 'row.')
  if (resource === null) return undefined
  if (Object.keys(key).length > 0) return { resource, key }
  const position = parameters.get('position') ?? ''
  return /^\d+$/.test(position) ? { resource, position: Number(position) } : undefined
}

function parseFilter(json: string | null): Group | undefined {
  try {
    const filter: unknown = json === null ? emptyGroup : JSON.parse(json)
    return isGroup(filter) ? filter : undefined
  } catch {
    return undefined
  }
}

/** By default the own columns, with one for each part of a composite. */
export function columnsOf({ resource }: ResourceContext, view: View): string[] {
  if (view.columns.length > 0) return view.columns
  return resource.fields
    .filter((field) => !field.computed)
    .flatMap(
      ({ name, fields }) =>
        fields?.map((part) => `${pathSegment(name)}.${pathSegment(part.name)}`) ?? pathSegment(name),
    )
}

export type Request = Pick<QueryRequest, 'args' | 'filter' | 'search' | 'select' | 'sort'>

export function requestOf(scope: ResourceContext, view: View): Request {
  return {
    args: argumentsOf(scope, view),
    filter: toFilter(scope, view.filter),
    search: view.search.trim() || undefined,
    select: view.columns.length > 0 ? view.columns : undefined,
    sort: view.sort.length > 0 ? view.sort : undefined,
  }
}

function argumentsOf({ resource }: ResourceContext, { args }: View): object | undefined {
  const given = resource.args?.filter(({ name }) => Object.hasOwn(args, name)) ?? []
  if (given.length === 0) return undefined
  return Object.fromEntries(
    given.map((parameter) => {
      const text = args[parameter.name] ?? ''
      try {
        return [parameter.name, valueToWrite(parameter, text)]
      } catch {
        // Only a link can hold such a text. The server says what is wrong with it.
        return [parameter.name, text]
      }
    }),
  )
}
