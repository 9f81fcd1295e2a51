import type { JSX } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import { createClient } from '../client/index.js'
import { useLoad } from './hooks.js'
import { Failure, hasCode, Loading, Message } from './parts/messages.js'
import { Sidebar } from './parts/sidebar.js'
import { TokenForm, useToken } from './parts/token.js'
import { fromFragment, toFragment, type View } from './state/view.js'
import { Workspace } from './workspace.js'

const baseUrl = new URL('.', location.href).href

export function App(): JSX.Element {
  const [token, setToken] = useToken()
  const [attempt, setAttempt] = useState(0)
  const api = useMemo(() => createClient(baseUrl, { token }), [token, attempt])
  const { value: catalog, error } = useLoad(
    async (signal) => new Map((await api.schema({ signal })).resources.map((each) => [each.name, each])),
    [api],
  )

  const [{ view, damaged }, setAddress] = useState(() => fromFragment(location.hash))
  useEffect(() => {
    const follow = (): void => setAddress(fromFragment(location.hash))
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])

  // There is no form for a function's arguments.
  const resources = [...(catalog?.values() ?? [])].filter(({ args = [] }) => args.every((arg) => arg.hasDefault))
  // The best connected resource is the likeliest place to start.
  const resource = view.resource
    ? catalog?.get(view.resource)
    : resources.toSorted((a, b) => b.relations.length - a.relations.length)[0]
  const scope = useMemo(() => catalog && resource && { catalog, resource }, [catalog, resource])
  useEffect(() => {
    document.title = resource ? `${resource.name} · pgwhere` : 'pgwhere'
  }, [resource])

  function change(changes: Partial<View>): void {
    const next = { ...view, resource: resource?.name ?? '', ...changes }
    setAddress({ view: next, damaged: false })
    history.replaceState(null, '', toFragment(next))
  }

  function content(): JSX.Element {
    if (hasCode(error, 'unauthenticated')) {
      return (
        <Message
          title="This server needs a token"
          text={token ? 'The server refused that token.' : 'Enter a JWT or an API key.'}
        >
          <TokenForm token={token} onChange={setToken} />
        </Message>
      )
    }
    if (error) return <Failure error={error} onRetry={() => setAttempt(attempt + 1)} />
    if (!catalog) return <Loading text="Reading the schema" />
    if (catalog.size === 0)
      return (
        <Message title="No resources" text="The database has no table or view that this server may read." />
      )
    if (!scope)
      return <Message title="No such resource" text={`"${view.resource}" is not here. Pick another one.`} />
    const endpoint = {
      api,
      url: `${baseUrl}query/${encodeURIComponent(scope.resource.name)}`,
      needsToken: token !== '',
    }
    return <Workspace key={scope.resource.name} {...{ endpoint, scope, view, damaged }} onChange={change} />
  }

  return (
    <>
      <Sidebar resources={resources} current={resource?.name} token={token} onToken={setToken} />
      <main tabIndex={-1}>{content()}</main>
    </>
  )
}
