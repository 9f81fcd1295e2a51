import type { QueryRequest } from '../../client/index.js'
import { pathSegment } from '../../language/field.js'
import type { ResourceContext } from './fields.js'
import { emptyGroup, type Group, isGroup, toFilter } from './rules.js'

export const panels = ['chart', 'request', 'sql'] as const
export type Panel = (typeof panels)[number]

/** All that the page shows. It lives in the URL's fragment, which no server log records. */
export interface View {
  resource: string
  search: string
  filter: Group
  /** Empty for the resource's own columns. */
  columns: string[]
  sort: string[]
  panel: Panel | ''
  chart: string
}

export const blankView: View = {
  resource: '',
  search: '',
  filter: emptyGroup,
  columns: [],
  sort: [],
  panel: 'chart',
  chart: '',
}

export function toFragment(view: View): string {
  const parameters = new URLSearchParams({ resource: view.resource })
  if (view.search) parameters.set('search', view.search)
  if (view.filter.rules.length > 0) parameters.set('filter', JSON.stringify(view.filter))
  for (const field of view.columns) parameters.append('column', field)
  for (const field of view.sort) parameters.append('sort', field)
  if (view.panel !== blankView.panel) parameters.set('panel', view.panel)
  if (view.chart) parameters.set('chart', view.chart)
  return `#${parameters}`
}

/** `damaged` says that the filter could not be read, as when a chat program cuts a link short. */
export function fromFragment(fragment: string): { view: View; damaged: boolean } {
  const parameters = new URLSearchParams(fragment.replace(/^#/, ''))
  const filter = parseFilter(parameters.get('filter'))
  const view: View = {
    resource: parameters.get('resource') ?? '',
    search: parameters.get('search') ?? '',
    filter: filter ?? emptyGroup,
    columns: [...new Set(parameters.getAll('column'))],
    sort: parameters.getAll('sort'),
    panel: panels.find((name) => name === (parameters.get('panel') ?? blankView.panel)) ?? '',
    chart: parameters.get('chart') ?? '',
  }
  return { view, damaged: filter === undefined }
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

export type Request = Pick<QueryRequest, 'filter' | 'search' | 'select' | 'sort'>

export function requestOf(scope: ResourceContext, view: View): Request {
  return {
    filter: toFilter(scope, view.filter),
    search: view.search.trim() || undefined,
    select: view.columns.length > 0 ? view.columns : undefined,
    sort: view.sort.length > 0 ? view.sort : undefined,
  }
}
