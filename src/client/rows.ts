/** The type of an answer's rows, from the request's `select` and `include`. */
import type {
  Follow,
  IsOwnField,
  Part,
  Position,
  Resolve,
  Rows,
  Split,
  Step,
  Unchecked,
  Value,
} from './paths.js'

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
    ? Field extends `${'count' | 'countDistinct' | 'sum'}(${string}`
      ? Type
      : Type | NullOnTheWay<S, R, Field>
    : unknown

/** A path gives null where one of its steps is missing, which a required to-one never is. */
type NullOnTheWay<S, R, Field> = Field extends `${infer Name}.${infer Rest}`
  ? Step<S, Rows<R, false>, Name> extends { resource: infer Next; required: true }
    ? NullOnTheWay<S, Next, Rest>
    : null
  : never

/**
 * A row's `select` and `include` are reduced to a union of the three types below and these markers:
 *
 *   'columns'   all of the resource's own columns
 *   'included'  the same, unless some field of that row is selected
 *   'unknown'   a field whose name is known only at run time
 *
 * Items that go through the same relation are merged into one nested row, as they are on the server.
 */
type Keyed<Key = string, Type = unknown> = { key: Key; type: Type }
type Selected<Path = unknown> = { selected: Path }
type Included<Path = unknown, Item = unknown> = { included: Path; item: Item }

type Wants<S, R, Request> =
  FromSelect<S, R, ItemsOf<Request, 'select', undefined>> | FromInclude<ItemsOf<Request, 'include'>>

type FromSelect<S, R, Item> = Item extends undefined
  ? 'included'
  : true extends IsOwnField<S, R, FieldOf<Item>> | IsFlat<Item> | IsUnchecked<Resolve<S, R, FieldOf<Item>>>
    ? Keyed<KeyOf<Item>, ValueOf<S, R, FieldOf<Item>>>
    : Select<FieldOf<Item>>
type Select<Path> = string extends Path ? 'unknown' : Path extends '*' ? 'columns' : Selected<Path>
type FromInclude<Item> = Item extends unknown
  ? string extends FieldOf<Item>
    ? 'unknown'
    : Included<FieldOf<Item>, Item>
  : never

/** Aliases, functions and positions have one flat key. Other paths nest. */
type IsFlat<Item> = Item extends { as: string } | `${string})` | { field: `${string})` }
  ? true
  : HasPosition<FieldOf<Item>>

type IsUnchecked<Reached> = Reached extends Unchecked ? true : false

type HasPosition<Path> =
  Split<Path> extends [unknown, infer Rest]
    ? Rest extends Position | `${Position}.${string}`
      ? true
      : HasPosition<Rest>
    : false

/**
 * For each item that reaches into a relation or a composite: `[its key in the row, the member's name, what to take from
 * it]`.
 */
type Branches<W> =
  W extends Selected<infer Path>
    ? Split<Path> extends [infer Name, infer Rest]
      ? [Name, Name, Select<Rest>]
      : [Split<Path>[0], Split<Path>[0], 'columns']
    : W extends Included<infer Path, infer Item>
      ? Split<Path> extends [infer Name, infer Rest]
        ? [Name, Name, 'included' | Included<Rest, Item>]
        : [Item extends { as: infer Alias } ? Alias : Split<Path>[0], Split<Path>[0], { request: Item }]
      : never

type Nested<S, At, W, B extends unknown[] = Branches<W>> = {
  [Key in B[0] & string]: Extract<B, [Key, unknown, unknown]> extends infer Here extends unknown[]
    ? Member<S, Follow<S, At, Here[1]>, Here[2]>
    : never
}

type Member<S, At, W> =
  At extends Rows<infer R, infer Many>
    ? Many extends true
      ? Row<S, R, Opened<S, R, W>>[]
      : Row<S, R, Opened<S, R, W>> | Missing<At, W>
    : At extends Value<infer Type>
      ? 'columns' extends W
        ? Type
        : Nested<S, At, W> | null
      : unknown

/** A required to-one is always there, unless the include that reads it may leave it out. */
type Missing<At, W> = At extends { required: true }
  ? W extends { request: infer Request extends object }
    ? keyof Request & ('filter' | 'limit' | 'offset') extends never
      ? never
      : null
    : never
  : null

type Opened<S, R, W> = W extends { request: infer Request } ? Wants<S, R, Request> : W

type OwnFields<S, R, W> =
  W extends Selected<infer Path> ? Exclude<Split<Path>[0], keyof Part<S, R, 'relations'>> : Extract<W, Keyed>

type Columns<S, R, W> = 'unknown' extends W
  ? Partial<Part<S, R, 'row'>> & Record<string, unknown>
  : 'columns' extends W
    ? Part<S, R, 'row'>
    : ['included', OwnFields<S, R, W>] extends [W, never]
      ? Part<S, R, 'row'>
      : unknown

type Row<S, R, W> = Flat<
  Without<
    Columns<S, R, W> & { [K in Extract<W, Keyed> as K['key']]: K['type'] },
    Branches<W>[0] & keyof Part<S, R, 'relations'> & keyof Part<S, R, 'row'>
  > &
    Nested<S, Rows<R, false>, W>
>

/** Under the name of its key column, a related row takes that column's place. */
type Without<Own, Replaced> = [Replaced] extends [never]
  ? Own
  : { [K in keyof Own as Exclude<K, Replaced>]: Own[K] }

export type RowOf<S, R, Request = object> = string extends keyof S
  ? Record<string, unknown>
  : Row<S, R, Wants<S, R, Request>>

type Aggregates<S, R, Item> = Flat<{ [I in Item as KeyOf<I>]: ValueOf<S, R, FieldOf<I>> }>

export type TotalsOf<S, R, Request> = Aggregates<S, R, ItemsOf<Request, 'select', 'count()'>>
export type GroupOf<S, R, Request> = Aggregates<
  S,
  R,
  ItemsOf<Request, 'groupBy'> | ItemsOf<Request, 'select', 'count()'>
>
