import t from 'tap'
import { operationShape } from '../../src/config/operation.js'

const refusal = (url: string) =>
  operationShape.databaseUrl.safeParse(url).error?.issues.map(({ message }) => message)
for (const password of ['p#ss', 'p/ss', 'p?ss', '12#34', '12/34', '12?34', 'p@s/s', 'p%ab'])
  t.match(refusal(`postgres://app:${password}@localhost:5432/shop`), [/percent-encode/], password)
for (const url of [
  'postgres://app:p%23s%s@localhost/shop',
  'postgresql://app:p@ss@[::1]:5432/shop?sslmode=require',
  'postgres://localhost/shop?user=app@example.com',
  'postgres://app@/shop?host=/run/postgresql',
  'postgres:///shop',
])
  t.equal(refusal(url), undefined, url)
t.match(refusal('mysql://localhost/shop'), [/such as postgres:/])
