import type { Page } from 'playwright-core'

/** Gives the number of the page's reads, from now on, that have asked for a count. */
export function watchCounts(page: Page) {
  let counts = 0
  page.on('request', (request) => {
    const { pathname, searchParams } = new URL(request.url())
    if (request.method() !== 'POST' || !pathname.startsWith('/query')) return
    if ((searchParams.get('count') ?? request.postDataJSON().count) !== 'none') counts++
  })
  return () => counts
}
