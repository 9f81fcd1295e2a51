import { useEffect, useMemo, useState } from 'preact/hooks'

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

/** A JSON value once it has stopped changing. It keeps its identity until its content changes. */
export function useDebounced<T>(value: T): T {
  const json = JSON.stringify(value)
  const [settled, setSettled] = useState(json)
  useEffect(() => {
    const timer = setTimeout(() => setSettled(json), typingPauseMs)
    return () => clearTimeout(timer)
  }, [json])
  return useMemo(() => JSON.parse(settled) as T, [settled])
}
