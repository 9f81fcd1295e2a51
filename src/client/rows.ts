/** The type of an answer's rows, from the request's `select` and `include`. */
import type { IsOwnField, Part, Position, Resolve, Rows, Split, Step, Value } from './paths.js'

type Flat<T> = { [K in keyof T]: T[K] } & {}

type ItemsOf<Request, Key, Otherwise = never> = Key extends keyof Request
  ? NonNullable<Request[Key]> extends readonly (infer Item)[]
    ? Item
    : Otherwise
  : Otherwise

type FieldOf<Item> = Item extends { field: infer Field } ? Field : Item
type KeyOf<Item> = (Item extends { as: infer Alias } ? Alias : FieldOf<Item>) & string

export type ValueOf<S, R, Field> =
  Resolve<S, R, Field> extends Value<infer Type>
    ? Field extends `${string}.${string}`
      ? Field extends `${'count' | 'countDistinct' | 'sum'}(${string}`
        ? Type
        : Type | null
      : Type
    : unknown

/** Aliases, functions and positions have one flat key. Other paths nest. */
type IsFlat<S, R, Item> = Item extends { as: string }
  ? true
  : IsOwnField<S, R, FieldOf<Item>> extends true
    ? true
    : FieldOf<Item> extends `${string}"`
      ? false
      : `${FieldOf<Item> & string}.` extends `${string}).` | `${string}.${Digit}${string}.`
        ? HasFunctionOrPosition<FieldOf<Item>>
        : false

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9
type HasFunctionOrPosition<Path> = Path extends `${string})`
  ? true
  : Split<Path> extends [infer Name, ...infer Rest]
    ? Name extends Position
      ? true
      : Rest extends [infer More]
        ? HasFunctionOrPosition<More>
        : false
    : false

/** A path still to be followed, and the `include` item that waits at its end. */
type Branch<Path = unknown, Inclusion = unknown> = [path: Path, inclusion: Inclusion]

type Selected<S, R, Item> = Item extends '*'
  ? never
  : IsFlat<S, R, Item> extends true
    ? never
    : Branch<FieldOf<Item>, object>

// The rows on the way to an included relation come whole: `pets.visits` includes `pets` too.
type Included<Item> = Item extends { as: string }
  ? never
  : | Branch<FieldOf<Item>, Item>
    | (Split<FieldOf<Item>> extends [infer Name, unknown] ? Branch<`"${Name & string}"`, 'way'> : never)

type NameOf<B> = B extends Branch<infer Path> ? Split<Path>[0] & string : never
type Below<B, Name> =
  B extends Branch<infer Path, infer Inclusion>
    ? Split<Path> extends [Name, infer Rest]
      ? Branch<Rest, Inclusion>
      : never
    : never
type EndingAt<B, Name> =
  B extends Branch<infer Path, infer Inclusion> ? (Split<Path> extends [Name] ? Inclusion : never) : never

type Nested<S, At, B> = {
  [Name in NameOf<B>]: Reach<S, Step<S, At, Name>, EndingAt<B, Name>, Below<B, Name>>
}

type Reach<S, At, Ending, B> =
  At extends Rows<infer R, infer Many>
    ? Wrapped<Many, [Ending] extends [never] ? Nested<S, At, B> : Projected<S, R, Chosen<Ending>, B>>
    : At extends Value<infer Type>
      ? [Ending] extends [never]
        ? Nested<S, At, B> | null
        : Type
      : unknown

/** An `include` item decides a relation's fields, over a path that only passes through it. */
type Chosen<Ending> = [Extract<Ending, { field: string }>] extends [never]
  ? object
  : Extract<Ending, { field: string }>
type Wrapped<Many, Row> = Many extends true ? Row[] : Row | null

type Projected<
  S,
  R,
  Request,
  B = never,
  Select = ItemsOf<Request, 'select', '*'>,
  Include = ItemsOf<Request, 'include'>,
> =
  string extends FieldOf<Select | Include>
    ? Partial<Part<S, R, 'row'>> & Record<string, unknown>
    : Flat<
        ('*' extends Select ? Part<S, R, 'row'> : unknown) & {
          [Item in Select as IsFlat<S, R, Item> extends true ? KeyOf<Item> : never]: ValueOf<
            S,
            R,
            FieldOf<Item>
          >
        } & {
          [Item in Extract<Include, { as: string }> as KeyOf<Item>]: Reach<
            S,
            Resolve<S, R, FieldOf<Item>>,
            Item,
            never
          >
        } & Nested<S, Rows<R, false>, B | Selected<S, R, Select> | Included<Include>>
      >

export type RowOf<S, R, Request = object> = string extends keyof S
  ? Record<string, unknown>
  : Projected<S, R, Request>

type Figures<S, R, Item> = Flat<{ [I in Item as KeyOf<I>]: ValueOf<S, R, FieldOf<I>> }>

export type TotalsOf<S, R, Request> = Figures<S, R, ItemsOf<Request, 'select', 'count()'>>
export type GroupOf<S, R, Request> = Figures<
  S,
  R,
  ItemsOf<Request, 'groupBy'> | ItemsOf<Request, 'select', 'count()'>
>
