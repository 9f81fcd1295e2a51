// Reads `pg_node_tree`, the text in which PostgreSQL stores a view's parsed query:
//   {QUERY :rtable ({RANGETBLENTRY :relid 16390}) :setOperations <>}

import type { RawCatalog } from './raw.js'

/** A node's type, such as `QUERY`, and its fields. The empty value `<>` is undefined. */
export interface TreeNode {
  readonly type: string
  readonly [field: string]: TreeValue
}

export type TreeValue = string | TreeNode | readonly TreeValue[] | undefined

/** The query of each view, by the view's OID. */
export function parseViewQueries(views: RawCatalog['views']): Map<number, TreeNode> {
  return new Map(
    views.flatMap(({ id, tree }) => {
      const [query] = tree ? (parseNodeTree(tree) as TreeNode[]) : []
      return query ? [[id, query]] : []
    }),
  )
}

export function parseNodeTree(text: string): TreeValue {
  const tokens = text.match(/[{}()]|(?:\\[^]|[^ \t\n{}()\\])+/g) ?? []
  let at = 0
  const isBefore = (closer: string): boolean => at < tokens.length && tokens[at] !== closer

  function parseValue(): TreeValue {
    const token = tokens[at++]
    if (token === '(') {
      const items: TreeValue[] = []
      while (isBefore(')')) items.push(parseValue())
      at++
      return items
    }
    if (token !== '{') return token === '<>' ? undefined : token
    const node: { type: string; [field: string]: TreeValue } = { type: tokens[at++] ?? '' }
    while (isBefore('}')) {
      const field = parseValue()
      // Whatever else stands between two fields is the rest of a constant's bytes.
      if (typeof field === 'string' && field.startsWith(':')) node[field.slice(1)] = parseValue()
    }
    at++
    return node
  }

  return parseValue()
}
