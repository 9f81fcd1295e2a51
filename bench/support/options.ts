import { parseArgs } from 'node:util'
import { contenders, type Contender } from '../cases/case.js'
import { bodyCases } from '../cases/bodies.js'
import { gridCases } from '../cases/grids.js'
import { millionCases } from '../cases/million.js'
import { broadCases } from '../cases/broad.js'
import { decisionCases } from '../cases/decisions.js'
import { workloadCases } from '../cases/workloads.js'

export interface Options {
  readonly parts: readonly string[]
  readonly cases: readonly string[]
  readonly contenders: readonly Contender[]
  readonly rounds: number
  readonly seconds: number
  readonly shapes: number
  readonly soakSeconds: number
  readonly keep: string | undefined
  readonly server: string | undefined
  readonly profile: string | undefined
}

const caseNames = [
  ...workloadCases,
  ...broadCases,
  ...millionCases,
  ...gridCases,
  ...decisionCases,
  ...bodyCases,
].map(({ name }) => name)

const usage = (parts: readonly string[]): string => `npm run bench -- [part...] [options]

Parts: ${parts.join(' ')}

  --cases A,B        ${caseNames.join(' ')}
  --contenders A,B   ${contenders.join(' ')}
  --rounds N         rounds of each measurement (5)
  --seconds N        length of a round (1)
  --shapes N         distinct shapes to send (100000)
  --soak-seconds N   length of the soak (300)
  --keep DIR         keep the loaded databases in this folder, and print their URLs
  --server URL       create the databases on this PostgreSQL, and leave them there
  --profile DIR      write a CPU profile of each pgwhere process to this folder`

function among<Name extends string>(given: readonly string[], known: readonly Name[]): Name[] {
  const unknown = given.find((name) => !known.includes(name as Name))
  if (unknown !== undefined) throw new Error(`"${unknown}" is not one of ${known.join(', ')}.`)
  return given as Name[]
}

function positive(flag: string, text: string): number {
  const value = Number(text)
  if (!(value > 0 && Number.isFinite(value))) throw new Error(`--${flag} takes a number above 0.`)
  return value
}

export function readOptions(parts: readonly string[]): Options {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: {
        cases: { type: 'string', default: caseNames.join() },
        contenders: { type: 'string', default: contenders.join() },
        rounds: { type: 'string', default: '5' },
        seconds: { type: 'string', default: '1' },
        shapes: { type: 'string', default: '100000' },
        'soak-seconds': { type: 'string', default: '300' },
        keep: { type: 'string' },
        server: { type: 'string' },
        profile: { type: 'string' },
        help: { type: 'boolean', short: 'h' },
      },
    })
    if (values.help) {
      console.log(usage(parts))
      process.exit()
    }
    if (values.keep && values.server) throw new Error('Give --keep or --server, not both.')
    return {
      parts: among(positionals, parts),
      cases: among(values.cases.split(','), caseNames),
      contenders: among(values.contenders.split(','), contenders),
      rounds: Math.ceil(positive('rounds', values.rounds)),
      seconds: positive('seconds', values.seconds),
      shapes: Math.ceil(positive('shapes', values.shapes)),
      soakSeconds: positive('soak-seconds', values['soak-seconds']),
      keep: values.keep,
      server: values.server,
      profile: values.profile,
    }
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${usage(parts)}`)
    process.exit(2)
  }
}
