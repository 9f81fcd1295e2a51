/**
 * Resolves a field path at compile time, one segment at a time. A union of all paths is not possible, as relations form
 * cycles.
 */
import type { FunctionName, functions, TreeFunction } from '../language/functions.js'
import type { Quantifier } from '../language/operators.js'

/** One resource, as `pgwhere types` writes it. */
interface ResourceTypes {
  key: readonly unknown[]
  row: object
  computed: object
  relations: object
}

export type Schema<S> = { [Resource in keyof S]: ResourceTypes }

/** Without generated types, every name passes. */
export type AnySchema = Record<
  string,
  {
    key: (string | number | bigint | boolean)[]
    row: Record<string, unknown>
    computed: Record<string, unknown>
    relations: object
  }
>

/** What a path has reached so far: the rows of a resource (`Rows`), or a value (`Value`). */
export interface Rows<Resource = string, Many = boolean> {
  resource: Resource
  many: Many
}
export interface Value<Type = unknown> {
  value: Type
}
/** A path that names nothing. `Instead` is the union of the paths that would have been valid there. */
export interface InvalidPath<Instead = string> {
  instead: Instead
}

/** One section of a resource's generated types: `key`, `row`, `computed` or `relations`. */
export type Part<S, Resource, Name> = S[Resource & keyof S][Name & keyof S[Resource & keyof S]]
type Values<S, Resource> = Part<S, Resource, 'row'> & Part<S, Resource, 'computed'>

export type Position = `${bigint}`

/** The first name of a path, and the rest if there is any. */
export type Split<Path> = Path extends `"${infer Rest}`
  ? Unquote<Rest, ''>
  : Path extends `${infer Name}.${infer Rest}`
    ? [Name, Rest]
    : [Path]

type Unquote<Text, Name extends string> = Text extends `${infer Start}"${infer Rest}`
  ? Rest extends `"${infer More}`
    ? Unquote<More, `${Name}${Start}"`>
    : Rest extends `.${infer Path}`
      ? [`${Name}${Start}`, Path]
      : [`${Name}${Start}${Rest}`]
  : [`"${Name}${Text & string}`]

export type Step<S, At, Name> =
  At extends Rows<infer Resource, infer Many>
    ? Name extends keyof Values<S, Resource>
      ? Value<Values<S, Resource>[Name]>
      : Name extends keyof Part<S, Resource, 'relations'>
        ? Part<S, Resource, 'relations'>[Name]
        : [Many, Name] extends [true, Position]
          ? Rows<Resource, false>
          : Name extends `${TreeFunction}(${keyof Part<S, Resource, 'relations'> & string})`
            ? Rows<Resource, true>
            : InvalidPath<keyof Values<S, Resource> | keyof Part<S, Resource, 'relations'>>
    : At extends Value<infer Type>
      ? unknown extends Type
        ? Value
        : StepInto<NonNullable<Type>, Name>
      : never

/** A step that must reach rows if it can. The name of a key column, such as `reports_to`, then means its relation. */
export type Follow<S, At, Name> =
  At extends Rows<infer Resource>
    ? Name extends keyof Part<S, Resource, 'relations'>
      ? Part<S, Resource, 'relations'>[Name]
      : Step<S, At, Name>
    : Step<S, At, Name>

/** A step that the path goes on from. A column with parts keeps its name, even if it is a key column. */
export type StepThrough<S, At, Name> =
  Step<S, At, Name> extends Value<string | number | boolean | null> ? Follow<S, At, Name> : Step<S, At, Name>

type StepInto<Type, Name> = [Type] extends [readonly (infer Element)[]]
  ? Name extends Position
    ? Value<Element | null>
    : InvalidPath<'0'>
  : [Type] extends [object]
    ? Name extends keyof Type
      ? Value<Type[Name]>
      : InvalidPath<keyof Type>
    : InvalidPath<never>

type Walk<S, At, Path, Done extends string, ToRows = false> =
  Split<Path> extends [infer Name extends string, ...infer Rest]
    ? (
        ToRows extends true
          ? Follow<S, At, Name>
          : Rest extends []
            ? Step<S, At, Name>
            : StepThrough<S, At, Name>
      ) extends infer Next
      ? Next extends InvalidPath<infer Names>
        ? InvalidPath<[Names] extends [never] ? Trimmed<Done> : `${Done}${Spelling<Names & string>}`>
        : Rest extends [infer More]
          ? Walk<S, Next, More, `${Done}${Spelling<Name>}.`, ToRows>
          : Next
      : never
    : never

type Trimmed<Done> = Done extends `${infer Path}.` ? Path : never
type Spelling<Name extends string> = Name extends `${string}${'.' | ' ' | '(' | '"'}${string}`
  ? `"${Doubled<Name>}"`
  : Name
type Doubled<Name extends string> = Name extends `${infer Start}"${infer Rest}`
  ? `${Start}""${Doubled<Rest>}`
  : Name

/** The type in an answer of each result type in the table of functions. */
interface Results<Argument> {
  text: string | null
  collatedText: string | null
  integer: number | null
  date: string | null
  argument: Argument | null
  count: number
  /** A sum of integers can outgrow a number. */
  sum: number | string
  average: number | null
  quotient: number | null
  decimal: number | string | null
  timestamptz: string
  truncated: string | null
  json: unknown
  distance: number | null
  common: Argument | null
  list: NonNullable<Argument>[]
}

type Functions<Argument = unknown> = Record<Quantifier | 'overall', Argument> & {
  [Name in FunctionName]: Results<Argument>[(typeof functions)[Name]['returns']]
}

export type IsOwnField<S, Resource, Field> = Field extends keyof Values<S, Resource> ? true : false

/** An expression whose names are left for the server to check, and whose type is unknown. */
export interface Unchecked extends Value {
  unchecked: true
}

type Sign = ' ' | '+' | '-' | '*' | '/' | '%' | '<' | '>' | '=' | ',' | "'"

/** Whether a text that names no field may still be an expression. */
export type IsExpression<Text> = Text extends '*' | `${string}.*`
  ? false
  : Text extends
        | `${string}${Sign}${string}`
        | `${number}`
        | 'true'
        | 'false'
        | 'null'
        | `(${string}`
        | `outer(${string}`
        | `${string}.${Quantifier}(${string}`
    ? true
    : false

/** False for `a) - min(b`, which is what stands between the outer brackets of `max(a) - min(b)`. */
type IsBalanced<Text> = Text extends `${infer Start})${infer End}`
  ? Start extends `${infer Before}(${infer Inside}`
    ? IsBalanced<`${Before}${Inside}${End}`>
    : false
  : true

/** Where a field of a resource leads: `Rows`, a `Value` or an `InvalidPath`. */
export type Resolve<S, Resource, Field> = string extends Field
  ? Value
  : Field extends keyof Values<S, Resource>
    ? Value<Values<S, Resource>[Field]>
    : Field extends `${infer Name extends 'count' | 'now' | 'today'}()`
      ? Value<Name extends 'count' ? number : string>
      : Field extends `${infer Name extends keyof Functions}(${infer Argument})`
        ? IsBalanced<Argument> extends true
          ? Apply<Name, Resolve<S, Resource, Argument>>
          : Unchecked
        : OrExpression<Walk<S, Rows<Resource, false>, Field, ''>, Field>

/** As on the server, a text is read as an expression only if it is no path. */
type OrExpression<Reached, Field> = [Reached, IsExpression<Field>] extends [InvalidPath<unknown>, true]
  ? Unchecked
  : Reached

/** Like `Resolve`, for an include. */
export type ResolveRelation<S, Resource, Field> = Field extends keyof Part<S, Resource, 'relations'>
  ? Part<S, Resource, 'relations'>[Field]
  : Walk<S, Rows<Resource, false>, Field, '', true>

type Apply<Name extends keyof Functions, Argument> =
  Argument extends InvalidPath<infer Instead extends string>
    ? InvalidPath<`${Name}(${Instead})`>
    : Value<Functions<Argument extends Value<infer Type> ? Type : unknown>[Name]>
