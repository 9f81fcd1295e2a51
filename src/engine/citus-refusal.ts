// Says why Citus refuses a statement that PostgreSQL alone would run.
import { sqlState } from '../database/errors.js'
import { PgwhereError, quoted } from '../model/errors.js'
import type { Link, Resource } from '../model/resource.js'
import type { Planning } from '../plan/planning.js'

type Reason = readonly [why: string, hint: string]

const oneShard = 'A filter or a policy that gives the distribution column one value lifts this.'

/** By Citus's message, which is never translated. */
const reasons: readonly (readonly [RegExp, ...Reason])[] = [
  [
    /partition value/,
    "it cannot change the column that decides a row's shard",
    'Insert the row anew and delete the old one.',
  ],
  [/recursive/i, 'it cannot walk a tree across shards', oneShard],
  [/modify views/, 'it cannot write through a view of a distributed table', 'Write to the table.'],
  [
    /(targeting|modify) a reference table/,
    'a write to a reference table cannot read a sharded one',
    'Read the keys first, and write by those.',
  ],
]

/** The source files of Citus's planner. PostgreSQL has none with such a name. */
const citusFiles =
  /^(multi_|query_pushdown|recursive_planning|distributed_planner|insert_select|local_distributed|relation_restriction)/

/** Undefined for any other error. */
export function citusRefusal({ model, sources }: Planning, error: unknown): PgwhereError | undefined {
  const state = sqlState(error)
  if (!model.hasWorkers || state === undefined) return undefined
  const { message, detail = '', file = '' } = error as Error & { detail?: string; file?: string }
  if (state === '22004' && message.includes('partition column'))
    return new PgwhereError(
      'constraint_violation',
      "Citus needs a value in the column that decides a row's shard.",
      { cause: error },
    )
  if (message.includes('max_intermediate_result_size'))
    return new PgwhereError('limit_exceeded', 'The request gathers more rows than Citus allows.', {
      hint: 'Ask for less, or raise citus.max_intermediate_result_size.',
      cause: error,
    })
  if (!['0A000', 'XX000'].includes(state) || !citusFiles.test(file)) return undefined
  const [, ...known] = reasons.find(([pattern]) => pattern.test(`${message} ${detail}`)) ?? []
  const [why, hint] =
    known.length > 0
      ? known
      : (acrossShards(sources, message.includes('co-located')) ?? [
          'it cannot split so nested a statement among shards',
          oneShard,
        ])
  // The cause is left out, or the error would be taken for a sign that the schema has changed.
  return new PgwhereError('not_implemented', `Citus cannot run this request: ${why}.`, { hint })
}

/**
 * The first relation between two of the request's resources, in the order that it reached them, that leaves its shard.
 * @param blamesJoin Whether Citus has said that a join is at fault. If not, the request may have followed another
 *   relation between the two.
 */
function acrossShards(sources: Planning['sources'], blamesJoin: boolean): Reason | undefined {
  for (const [at, source] of sources.entries()) {
    const links = source?.relations.map(({ links: [link] }) => link) ?? []
    const hasOtherWay = (target: Resource): boolean =>
      links.some((link) => link.target === target && !link.crossesShards)
    const link = links.find(
      ({ crossesShards, target }) =>
        crossesShards && sources.includes(target, at + 1) && (blamesJoin || !hasOtherWay(target)),
    )
    if (source && link) return whyApart(source, link)
  }
  return undefined
}

function whyApart(source: Resource, { target }: Link): Reason {
  const [near, far] = [source, target].map(({ name, hidden }) => (hidden ? 'another table' : quoted(name)))
  if (!source.distribution?.sharded)
    return [
      `each row of ${near} has its rows of ${far} on many shards`,
      `Start from ${far}, and filter or group it by the relation.`,
    ]
  return source.distribution.colocation === target.distribution?.colocation
    ? [
        `${near} and ${far} are not joined on their distribution columns`,
        'Add those columns to the relation.',
      ]
    : [`${near} and ${far} are not co-located`, 'Co-locate the tables, or make one a reference table.']
}
