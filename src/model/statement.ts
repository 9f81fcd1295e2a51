/** A bound value, in PostgreSQL's text form. */
export type BoundValue = string | null | readonly (string | null)[]

export interface Statement {
  readonly text: string
  readonly values: readonly BoundValue[]
  /** Set when it is worth preparing. One name always stands for one text. */
  readonly name?: string | undefined
}

/** A result row: each cell in PostgreSQL's text form, never parsed by the driver. */
export type Row = readonly (string | null)[]

export interface Session {
  run(statement: Statement): Promise<Row[]>
}
