import type { ComponentChildren, JSX } from 'preact'
import { ProblemError } from '../../client/index.js'

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof ProblemError && error.problem.code === code
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

interface MessageProps {
  title: string
  text: string
  isError?: boolean
  children?: ComponentChildren
}

export function Message({ title, text, isError, children }: MessageProps): JSX.Element {
  return (
    <div class={isError ? 'message error' : 'message'} role={isError ? 'alert' : undefined}>
      <h2>{title}</h2>
      <p>{text}</p>
      {children}
    </div>
  )
}

export function Failure({ error, onRetry }: { error: unknown; onRetry?: () => void }): JSX.Element {
  const problem = error instanceof ProblemError ? error.problem : undefined
  const title = problem?.code.replaceAll('_', ' ') ?? 'No answer from the server'
  return (
    <Message isError title={title} text={reasonOf(error)}>
      {/* Sending a mistaken request again would not help. */}
      {onRetry && problem?.status !== 400 && <button onClick={onRetry}>Try again</button>}
    </Message>
  )
}

export function Loading({ text }: { text: string }): JSX.Element {
  return (
    <div class="message" role="status">
      <span class="spinner" />
      <p>{text}…</p>
    </div>
  )
}
