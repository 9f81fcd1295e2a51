/** Rejects each waiting request for which `reasonFor` gives an error, and returns the others. */
export function rejectWaiters<Waiter extends { readonly reject: (error: Error) => void }>(
  waiters: readonly Waiter[],
  reasonFor: (waiter: Waiter) => Error | undefined,
): Waiter[] {
  return waiters.filter((waiter) => {
    const reason = reasonFor(waiter)
    if (reason) waiter.reject(reason)
    return !reason
  })
}
