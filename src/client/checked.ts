/**
 * Compile-time checks of requests. `S` is the database's schema and `R` the resource.
 *
 * Each type maps a request to its corrected form, and a valid request to itself. In an invalid one, the wrong name is
 * replaced by the names that would fit, which the compiler then reports and an editor suggests.
 */
import type { Quantifier } from '../language/operators.js'
import type { Condition, Filter, JsonFilter } from '../language/requests.js'
import type { InvalidPath, IsExpression, Part, Resolve, ResolveRelation, Rows } from './paths.js'

/** Infers `Sent` from an argument, and fails to compile unless it is assignable to `Right`. */
export type Validated<Sent, Right> = [Sent] extends [Right] ? Sent : NoInfer<Right>

/** @param As The `as` names that may stand for a field. */
type Field<S, R, F, As = never> = F extends As
  ? F
  : F extends string
    ? Resolve<S, R, F> extends InvalidPath<infer Instead>
      ? Instead
      : F
    : F

type Relation<S, R, F> = string extends F
  ? F
  : ResolveRelation<S, R, F> extends Rows
    ? F
    : ResolveRelation<S, R, F> extends InvalidPath<infer Instead>
      ? Instead
      : keyof Part<S, R, 'relations'>

type Fields<S, R, List, As> = List extends readonly unknown[]
  ? { [I in keyof List]: Field<S, R, List[I], As> }
  : Field<S, R, List, As>

/** The resource at the end of a relation path, or the one whose rows an aggregate covers. */
type Reached<S, R, F> = F extends `${string}(${infer Argument})`
  ? Reached<S, R, Argument>
  : ResolveRelation<S, R, F> extends Rows<infer Resource>
    ? Resource
    : F extends `${string}.${string}`
      ? Reached<S, R, Parent<F>>
      : R

type Parent<Path> = Path extends `${infer Name}.${infer Rest}`
  ? Rest extends `${string}.${string}`
    ? `${Name}.${Parent<Rest>}`
    : Name
  : never

/** A filter on what `field` reaches. Where that is known only at run time, any filter passes. */
type Within<S, R, F, Inner> = string extends F
  ? Inner
  : IsExpression<F> extends true
    ? Inner
    : CheckedFilter<S, Reached<S, R, F>, Inner>

/** A text that is only a path is checked, as it names a boolean field. */
type CheckedFilter<S, R, F, As = never> = JsonFilter extends F
  ? F
  : F extends readonly unknown[]
    ? { [I in keyof F]: CheckedFilter<S, R, F[I], As> }
    : F extends Condition
      ? CheckedCondition<S, R, F, As>
      : F extends object
        ? { [K in keyof F]: K extends 'and' | 'or' | 'not' ? CheckedFilter<S, R, F[K], As> : undefined }
        : F extends '' | `${string})`
          ? F
          : Field<S, R, F, As>

type CheckedCondition<S, R, C extends Condition, As> = {
  [K in keyof C]: K extends 'field' | 'valueField'
    ? Fields<S, R, C[K], As>
    : K extends 'where'
      ? Within<S, R, C['field'], C[K]>
      : K extends 'value'
        ? C['operator'] extends Quantifier
          ? C[K] extends Filter | undefined
            ? Within<S, R, C['field'], C[K]>
            : Filter
          : C[K]
        : K extends keyof Condition
          ? C[K]
          : undefined
}

type Item<S, R, I, As = never> = I extends { field: infer F }
  ? {
      [K in keyof I]: K extends 'field'
        ? Field<S, R, F, As>
        : K extends 'where'
          ? Within<S, R, F, I[K]>
          : I[K]
    }
  : Field<S, R, I, As>

type SortItem<S, R, I, As> = I extends `-${infer F}` ? `-${Field<S, R, F, As> & string}` : Item<S, R, I, As>

type AsNames<Request> = Request extends { select: readonly (infer Selected)[] }
  ? Selected extends { as: infer Name }
    ? Name
    : never
  : never

type Inclusion<S, R, I> = I extends { field: infer F }
  ? string extends F
    ? I
    : {
        [K in keyof I]: K extends 'field'
          ? Relation<S, R, F>
          : Entry<S, Reached<S, R, F>, K, I[K], AsNames<I>>
      }
  : Relation<S, R, I>

type Listed<S, R, K, I, As> = K extends 'sort'
  ? SortItem<S, R, I, As>
  : K extends 'include'
    ? Inclusion<S, R, I>
    : K extends 'rows'
      ? Changes<S, R, I>
      : [K, I] extends ['select', '*']
        ? I
        : [K, I] extends ['select', `${infer Path}.*`]
          ? `${Relation<S, R, Path> & string}.*`
          : Item<S, R, I>

type Entry<S, R, K, V, As> = K extends 'filter'
  ? CheckedFilter<S, R, V, As>
  : K extends 'sort' | 'select' | 'include' | 'groupBy' | 'searchFields' | 'on' | 'update' | 'rows'
    ? { [I in keyof V]: Listed<S, R, K, V[I], As> }
    : K extends 'field'
      ? Field<S, R, V>
      : K extends 'set'
        ? Changes<S, R, V>
        : K extends 'compute'
          ? {
              [C in keyof V]: string extends C
                ? V[C]
                : C extends keyof Part<S, R, 'row'>
                  ? Field<S, R, V[C]>
                  : undefined
            }
          : K extends 'args'
            ? undefined extends V
              ? V
              : Arguments<ParametersOf<S, R>, V>
            : V

/** Undefined unless the resource is a stored function. */
type ParametersOf<S, R> = S[R & keyof S] extends { args: infer Parameters } ? Parameters : undefined

type Arguments<Parameters, Sent> = Parameters extends object
  ? { [K in keyof Parameters]: Writable<Parameters[K], Sent[K & keyof Sent]> } & {
      [K in Exclude<keyof Sent, keyof Parameters>]: undefined
    }
  : undefined

/** Lets an editor offer the keys that a request does not have yet. */
type KeySuggestions<Form> = { [K in keyof Form]?: unknown }

/** `Form` gives the keys that the request may have; those in `Free` do not name the resource's fields. */
export type Checked<S, R, Request, Form, Free = never> = KeySuggestions<Form> &
  Validated<
    Request,
    {
      [K in keyof Request]: K extends keyof Form
        ? string extends keyof S
          ? Request[K]
          : K extends Free
            ? Request[K]
            : K extends 'where'
              ? Within<S, R, Request['field' & keyof Request], Request[K]>
              : Entry<S, R, K, Request[K], AsNames<Request>>
        : undefined
    }
  >

/** What a column takes: a composite in part, a number as text, and a `Date` or a bigint for their text. */
type Writable<Type, Sent> = unknown extends Type
  ? unknown
  : Type extends number
    ? number | string | bigint
    : Type extends readonly (infer Element)[]
      ? readonly Writable<Element, Sent extends readonly unknown[] ? Sent[number] : never>[]
      : Type extends object
        ? object & {
            [K in keyof Sent]: K extends keyof Type ? Writable<Type[K], Sent[K]> | undefined : undefined
          }
        : Type | (string extends Type ? Date : never)

/** Some fields of a row, and under a relation's name the rows to write there. */
export type Changes<S, R, Sent> = {
  [K in keyof Sent]: K extends keyof Part<S, R, 'row'>
    ? | Writable<Part<S, R, 'row'>[K], Sent[K]>
      | (K extends keyof Part<S, R, 'relations'>
          ? Related<S, Part<S, R, 'relations'>[K], Sent[K]>
          : undefined)
    : K extends keyof Part<S, R, 'relations'>
      ? Related<S, Part<S, R, 'relations'>[K], Sent[K]>
      : string extends K
        ? unknown
        : undefined
}

type Related<S, To, Sent> =
  To extends Rows<infer R, true>
    ? Sent extends { replace: infer List }
      ? { replace: Each<S, R, List> }
      : Each<S, R, Sent>
    : To extends Rows<infer R>
      ? (Changes<S, R, Sent> & object) | null | undefined
      : never

type Each<S, R, List> = List extends readonly unknown[]
  ? { [I in keyof List]: Changes<S, R, List[I]> }
  : readonly object[] | undefined
