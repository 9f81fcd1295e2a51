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

  const [{ view: linked, damaged }, setAddress] = useState(() => fromFragment(location.hash))
  const [visit, setVisit] = useState(0)
  useEffect(() => {
    function follow(): void {
      setAddress(fromFragment(location.hash))
      setVisit((count) => count + 1)
    }
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])

  const resources = useMemo(() => [...(catalog?.values() ?? [])], [catalog])
  // The best connected resource is the likeliest place to start.
  const resource = linked.resource
    ? catalog?.get(linked.resource)
    : resources.toSorted((a, b) => +!!a.args - +!!b.args || b.relations.length - a.relations.length)[0]
  const view = { ...linked, resource: resource?.name ?? linked.resource }
  const scope = useMemo(() => catalog && resource && { catalog, resource }, [catalog, resource])
  useEffect(() => {
    document.title = resource ? `${resource.name} · pgwhere` : 'pgwhere'
  }, [resource])

  // A change may follow a request, by when the view that the caller saw is no longer the one in the address.
  function record(method: 'pushState' | 'replaceState', changes: Partial<View>): void {
    const { view: current } = fromFragment(location.hash)
    if (current.resource && current.resource !== view.resource) return
    // A position names another row once the rows have changed.
    const row = current.row?.key && current.row
    const next = { ...current, resource: view.resource, row, ...changes }
    setAddress({ view: next, damaged: false })
    history[method](null, '', toFragment(next))
  }

  function go(changes: Partial<View>): void {
    record('pushState', changes)
    setVisit((count) => count + 1)
  }

  // With a thousand resources, drawing it again at each keystroke would be felt.
  const sidebar = useMemo(
    () => <Sidebar resources={resources} current={resource?.name} token={token} onToken={setToken} />,
    [resources, resource, token],
  )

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
    return (
      <Workspace
        key={scope.resource.name}
        {...{ endpoint, scope, view, damaged, visit }}
        onChange={(changes) => record('replaceState', changes)}
        onGo={go}
      />
    )
  }

  return (
    <>
      {sidebar}
      <main tabIndex={-1}>{content()}</main>
    </>
  )
}
