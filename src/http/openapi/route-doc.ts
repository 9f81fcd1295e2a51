import { z } from 'zod'
import type { ResourceDescription } from '../../language/answers.js'

export type JsonObject = Record<string, unknown>

/** What an example may use, so that it runs as it is. */
export interface Sample {
  readonly resource: ResourceDescription
  /** A column that can be sorted and grouped, spelt as a field. */
  readonly field: string | undefined
  /** The key of a row that the caller can see, by column. */
  readonly key: Readonly<JsonObject> | undefined
  /** A page size within the limit. */
  readonly limit: number
  readonly lesson?: Lesson | undefined
}

/** The parts of a resource from which examples that teach filters are made. */
export interface Lesson {
  /** A condition on one of its own columns. */
  readonly own: { readonly field: string; readonly operator: 'eq' | 'gt'; readonly value: unknown }
  /** A path over one relation. */
  readonly path: string
  /** A column that is worth adding up. */
  readonly amount: string | undefined
  readonly group: string
}

export interface AnswerDoc {
  readonly description: string
  readonly schema?: z.ZodType
  /** JSON by default. */
  readonly types?: readonly string[]
  /** Descriptions by name. */
  readonly headers?: Readonly<Record<string, string>>
}

/** One route, from which both `openapi.yaml` and the live document are made. */
export interface RouteDoc {
  /** May hold `{resource}` and `{key}`. */
  readonly path: string
  readonly methods: readonly ('get' | 'post' | 'patch' | 'delete')[]
  /** In camel case. It starts the ids of the operations. */
  readonly name: string
  readonly tag: string
  readonly summary: string
  readonly description?: string
  /** The body; for a GET or a DELETE, the keys of the URL. */
  readonly request?: z.ZodType
  /** The media types of the body; JSON by default. */
  readonly requestTypes?: readonly string[]
  /** Keys that the URL takes beside those. */
  readonly url?: z.ZodType
  /** Descriptions of optional request headers, by name. */
  readonly headers?: Readonly<Record<string, string>>
  /** By status. Problems are added to every route. */
  readonly answers: Readonly<Record<number, AnswerDoc>>
  readonly example?: (sample: Sample, inUrl?: boolean) => JsonObject | unknown[]
  /** The live document leaves out a route that applies to no resource. */
  readonly appliesTo?: (sample: Sample) => boolean
  /** The live document repeats it for each resource, where `row` has that resource's fields. */
  readonly perResource?: boolean
  /** Needs no token. */
  readonly open?: boolean
}

export const ifMatch = {
  'If-Match': 'The ETag that the row must still have, or `*` for any; else, and if blank, the answer is 412.',
}

export const row = z.looseObject({}).meta({
  id: 'Row',
  description: 'The fields that `select` and `include` ask for; by default all own columns.',
})
