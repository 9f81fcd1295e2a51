export type { Page } from './language/answers.js'
// Programs narrow `Filter` with `'and' in filter`, so it stays JSON alone. A request also takes a text.
export type { JsonFilter as Filter, QueryRequest } from './language/requests.js'
export { pgwherePlugin, type PgwherePluginOptions } from './http/plugin.js'
export { createPgwhere, type Pgwhere, type PgwhereOptions } from './library.js'
export { PgwhereError } from './model/errors.js'
