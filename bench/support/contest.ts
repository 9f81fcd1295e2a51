import assert from 'node:assert/strict'
import { draw, type Case, type Contender, type Values } from '../cases/case.js'
import { assertSame, essence, type Body } from './answers.js'
import { ask, cycle, load, succeeded, type Call, type Load } from './load.js'
import type { Options } from './options.js'
import { median, number, percentile, progress } from './report.js'
import { startContender } from './servers.js'

type Origins = ReadonlyMap<Contender, string>

/** Figures by contender: NaN for one that did not take part. */
export interface Outcome {
  rate(contender: Contender): number
  latency(contender: Contender, share: number): number
}

interface Rules {
  readonly connections: number
  readonly rounds: number
  readonly seconds: number
  /** How many different requests are sent, and how many of them are compared first. */
  readonly requests: number
  readonly compared: number
  /** Two by default. Node compiles a route's code only after some thousands of requests. */
  readonly warmRounds?: number
  /** Values to send, unmeasured, just before each round. */
  readonly before?: Case['values']
  /** Translates an answer that has a form of its own, as a grid's does. */
  readonly asBareAnswer?: (body: Body & Record<string, unknown>) => Body
}

/** The rules for measuring latency: one request at a time, in rounds of a third of the usual length. */
export function oneAtATime({ rounds, seconds }: Options): Rules {
  return { rounds, seconds: seconds / 3, connections: 1, requests: 40, compared: 2 }
}

export async function startContenders(
  names: readonly Contender[],
  databaseUrl: string,
  options: Options,
): Promise<Origins> {
  const origins = new Map<Contender, string>()
  for (const name of names.filter((name) => options.contenders.includes(name)))
    origins.set(name, (await startContender(name, databaseUrl, options)).origin)
  return origins
}

export async function callsFor(
  subject: Case,
  contender: Contender,
  origin: string,
  drawn: readonly Values[],
): Promise<Call[]> {
  const calls = []
  for (const values of drawn) calls.push(await subject.calls[contender]!(values, origin))
  return calls
}

/** Each round starts with another contender, so that none always follows the same one. */
export function inTurn<Entry>(entries: readonly Entry[], round: number): Entry[] {
  return entries.map((_, at) => entries[(at + round) % entries.length]!)
}

/** Checks that the contenders agree, warms them up, and then measures them in interleaved rounds. */
export async function contest(subject: Case, origins: Origins, rules: Rules): Promise<Outcome> {
  const { connections, rounds, seconds, requests, compared, before, asBareAnswer = (body) => body } = rules
  const entries = await Promise.all(
    [...origins].map(async ([name, origin]) => ({
      name,
      origin,
      calls: await callsFor(subject, name, origin, draw(subject.values, requests)),
      callsBefore: before && (await callsFor(subject, name, origin, draw(before, requests))),
      loads: [] as Load[],
    })),
  )

  for (let at = 0; at < compared; at++) {
    const answers = await Promise.all(
      entries.map(async ({ origin, calls }) => essence(asBareAnswer(await ask(origin, calls[at]!)))),
    )
    answers.forEach((answer, index) => {
      assert.ok(answer.rows.length > 0, `${subject.name}: ${entries[index]!.name} found no rows.`)
      if (index > 0)
        assertSame(answer, answers[0], `${subject.name}: ${entries[index]!.name} against ${entries[0]!.name}`)
    })
  }

  for (const { origin, calls } of entries)
    succeeded(await load(origin, connections, cycle(calls, (rules.warmRounds ?? 2) * seconds)))
  for (let round = 0; round < rounds; round++)
    for (const { origin, calls, callsBefore, loads } of inTurn(entries, round)) {
      if (callsBefore) succeeded(await load(origin, connections, cycle(callsBefore, seconds / 3)))
      const position = Math.floor((requests * round) / rounds)
      loads.push(succeeded(await load(origin, connections, cycle(calls, seconds, position))))
    }
  for (const { name, loads } of entries)
    progress(`  ${subject.name}, ${name}: ${loads.map(({ rate }) => number(rate)).join('  ')} a second`)

  const loadsOf = (contender: Contender): Load[] =>
    entries.find(({ name }) => name === contender)?.loads ?? []
  return {
    rate: (contender) => median(loadsOf(contender).map(({ rate }) => rate)),
    latency: (contender, share) =>
      percentile(
        loadsOf(contender).flatMap(({ latencies }) => latencies),
        share,
      ),
  }
}
