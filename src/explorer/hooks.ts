import { createContext } from 'preact'
import { useContext, useEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Client } from '../client/index.js'
import type { ResourceContext } from './state/fields.js'

interface ServerAccess {
  api: Client
  /** The arguments to send, if the resource is the stored function on the page. */
  argsFor: (scope: ResourceContext) => object | undefined
}

/** For the inputs and panels that make requests of their own. */
export const Server = createContext<ServerAccess | undefined>(undefined)

export function useServer(): ServerAccess {
  const server = useContext(Server)
  if (!server) throw new Error('This part must stand within a workspace.')
  return server
}

/** Neither is set while it loads. */
interface Loaded<T> {
  value?: T
  error?: unknown
}

/** Runs `load` whenever an input changes, and drops the run before it. */
export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, inputs: unknown[]): Loaded<T> {
  const run = useMemo(() => new AbortController(), inputs)
  const [result, setResult] = useState<Loaded<T> & { run?: AbortController }>({})
  useEffect(() => {
    const settle = (loaded: Loaded<T>): void => {
      if (!run.signal.aborted) setResult({ ...loaded, run })
    }
    load(run.signal).then(
      (value) => settle({ value }),
      (error: unknown) => settle({ error }),
    )
    return () => run.abort()
  }, [run])
  return result.run === run ? result : {}
}

const typingPauseMs = 200

/**
 * A JSON value once it has stopped changing, or at once when `flush` changes. It keeps its identity until its content
 * changes.
 */
export function useDebounced<T>(value: T, flush?: unknown): T {
  const json = JSON.stringify(value)
  const settled = useRef({ json, flush })
  const [, redraw] = useState({})
  if (settled.current.flush !== flush) settled.current = { json, flush }
  useEffect(() => {
    if (json === settled.current.json) return
    const timer = setTimeout(() => {
      settled.current = { json, flush }
      redraw({})
    }, typingPauseMs)
    return () => clearTimeout(timer)
  }, [json, flush])
  return useMemo(() => JSON.parse(settled.current.json) as T, [settled.current.json])
}
