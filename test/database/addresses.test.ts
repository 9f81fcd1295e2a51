import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import t from 'tap'
import { readAddress } from '../../src/database/login/address.js'

const read = (url: string, environment = {}) =>
  readAddress(url, 'databaseUrl', { USER: 'me', ...environment })
const home = mkdtempSync(join(tmpdir(), 'pgwhere-home-'))
t.teardown(() => rmSync(home, { recursive: true }))

t.test('hosts, ports and names', async (t) => {
  for (const [url, name, environment] of [
    ['postgres://a:1,[::1],b:3/shop', 'a:1,::1:5432,b:3/shop'],
    ['postgres://a,b/shop?port=7', 'a:7,b:7/shop'],
    ['postgres://a/shop?dbname=other&host=b', 'b:5432/other'],
    ['postgres://%2Frun%2Fpg/a%20b', '/run/pg:5432/a b'],
    ['postgres://app@', 'localhost:5432/app'],
    ['postgres://', 'a:9/shop', { PGHOST: 'a', PGPORT: '9', PGDATABASE: 'shop' }],
    ['postgres://b:1/own', 'b:1/own', { PGHOST: 'a', PGPORT: '9', PGDATABASE: 'shop' }],
  ] as const)
    t.equal(read(url, environment).name, name, url)
  t.same(read('postgres://a?hostaddr=127.0.0.1').hosts, [{ name: 'a', address: '127.0.0.1', port: 5432 }])
  t.throws(() => read('postgres://a,b?port=1,2,3'), /differ in length/)
})

t.test('a plus is a plus, and then a space', async (t) => {
  const address = read('postgres://a?password=x+y&options=-c%20timezone=Etc/GMT+3')
  t.equal(address.client.options, '-c timezone=Etc/GMT+3')
  t.same(
    [address, address.withSpaces!].map((one) => one.passwordFor(one.hosts[0])),
    ['x+y', 'x y'],
  )
  t.equal(read('postgres://a?options=-c+search_path%3Dx').client.options, '-c search_path=x')
})

t.test('services and password files', async (t) => {
  writeFileSync(
    join(home, '.pg_service.conf'),
    '[other]\nhost=no\n[shop]\n# note\nhost=a\nport=7\nuser=app\n',
  )
  writeFileSync(join(home, '.pgpass'), 'b:*:*:*:no\na:7:*:app:p\\:w\n', { mode: 0o600 })
  const address = read('postgres:///own', { HOME: home, PGSERVICE: 'shop', PGHOST: 'no' })
  t.equal(address.name, 'a:7/own')
  t.equal(address.passwordFor(address.hosts[0]), 'p:w')
  t.throws(() => read('postgres://?service=none', { HOME: home }), /service "none"/)
})

t.test('an unknown key is ignored with a notice, unless it is about security', async (t) => {
  t.match(read('postgres://a?pgbouncer=true&schema=sales').notices, [/"pgbouncer"/, /--schema sales/])
  t.same(read('postgres://a?gssencmode=disable&uselibpqcompat=true&sslmode=require').notices, [])
  for (const query of [
    'gssencmode=require',
    'sslcrldir=x',
    'sslcertmode=require',
    'sslMode=require',
    'sslidentity=x',
    'channel_binding=yes',
    'require_auth=md5,!none',
    'sslrootcert=system&sslmode=require',
    'sslmode=verify-ca',
    'host=/run&requirepeer=postgres',
  ])
    t.throws(() => read(`postgres://a?${query}`), { name: 'SettingsError' }, query)
  t.throws(() => read('postgres://a', { PGGSSENCMODE: 'require' }), /gssencmode/)
})

t.test('what demands a verified server', async (t) => {
  for (const query of [
    'sslmode=verify-full',
    'sslrootcert=system',
    'ssl=1',
    'sslaccept=strict',
    'sslmode=on',
  ]) {
    const { tls } = read(`postgres://a?${query}`)
    t.same(tls.tries, [true], query)
    t.same(tls.options(), { rejectUnauthorized: true, crl: undefined }, query)
  }
})
