// The three laws of docs/types.md, on each type by itself, as a domain, in an array and in a composite.
import t from 'tap'
import { operators, operatorTable } from '../../src/language/operators.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { seeds } from './world/check.js'
import { generators, generatorsSql, internalTypes } from './world/generated-types.js'

const randomRows = 3
const columns = ['plain', 'domain', 'list', 'part']
const samples = Object.entries(generators).map(([type, [random, ...edges]], index) => ({
  type,
  table: `sample_${index}`,
  random,
  edges,
}))

const withoutCollation = (type) => type.replace(/ collate .*/, '')

const tableSql = ({ type, table }) => `
  create domain gen.${table}_domain as ${type};
  create type gen.${table}_part as (one ${type}, many ${withoutCollation(type)}[]);
  create table ${table} (
    id int primary key, note int, plain ${type}, domain gen.${table}_domain,
    list ${type.replace(/( collate .*)?$/, '[]$1')}, part gen.${table}_part);`

/** Row 0 is all null. The arrays take turns at starting from 0, holding a null, and having two dimensions. */
function fillSql({ type, table, random, edges }) {
  const cells = [...Array(randomRows).fill(`(${random})`), ...edges.map((text) => `$edge$${text}$edge$`)]
  const rows = cells.map((cell, index) => `(${index + 1}, ${cell}::${withoutCollation(type)})`)
  // The manual leaves out arrays of the two vectors.
  const list = /^(int2|oid)vector$/.test(type)
    ? 'null'
    : `case id % 3 when 0 then array_fill(v, '{2}', '{0}')
    when 1 then array_append(array_fill(v, '{1}'), null) else array_fill(v, '{2,1}') end`
  return `truncate ${table}; insert into ${table} (id) values (0);
    insert into ${table} select id, 0, v, v, ${list}, row(v, ${list})::gen.${table}_part
    from (values ${rows} offset 0) cells (id, v);`
}

t.setTimeout(seeds.length * 300_000)
const database = await createDatabase(t, generatorsSql + samples.map(tableSql).join(''))
const api = await startApi(t, database.url, { writes: true })

/** Values stay JSON text throughout, as parsing would round numbers and move keys. */
const is = (field, operator, value, more = '') =>
  `{"field":"${field}","operator":"${operator}","value":${value}${more}}`
const not = (filter) => `{"not":${filter}}`

async function served(table, select?) {
  const { text } = await api.post(`/query/${table}/export`, { format: 'ndjson', select })
  return text.trimEnd().split('\n')
}

async function servedValues(table, name) {
  return (await served(table, [name])).map((line) => line.slice(`{"${name}":`.length, -1))
}

async function matching(table, filter) {
  const { body } = await api.post(`/query/${table}`, `{"select":"id","count":"none","filter":${filter}}`)
  return body.data?.map(({ id }) => id) ?? `${body.code}: ${body.detail}`
}

/** Conditions that a cell's own served value must meet. */
function ownConditions({ name, kind, operators: listed }, value) {
  const conditions = [is(name, 'eq', value), is(name, 'in', `[${value}]`), not(is(name, 'ne', value))]
  if (value === 'null') return conditions
  if (listed.includes('lte'))
    conditions.push(
      is(name, 'between', `[${value},${value}]`),
      not(is(name, 'lt', value)),
      not(is(name, 'gt', value)),
    )
  if (!value.startsWith('"') || name !== 'plain') return conditions
  const text = JSON.parse(value)
  const patterns = [text.replace(/[\\%_]/g, '\\$&'), '_'.repeat([...text].length)]
  const loosenings = kind === 'text' ? [',"caseSensitive":false', ',"accentSensitive":false'] : []
  for (const flags of loosenings)
    conditions.push(is(name, 'eq', value, flags), is(name, 'in', `[${value}]`, flags))
  for (const flags of ['', ...loosenings]) {
    conditions.push(is(name, 'endsWith', JSON.stringify([...text].slice(-1).join('')), flags))
    conditions.push(...patterns.map((pattern) => is(name, 'like', JSON.stringify(pattern), flags)))
  }
  return conditions
}

async function* faultsInFinding(table, field) {
  const values = await servedValues(table, field.name)
  const own = values.map((value, id) => `[${is('id', 'eq', id)},${ownConditions(field, value)}]`)
  const found = await matching(table, `{"or":[${own}]}`)
  if (String(found) !== String([...values.keys()])) {
    for (const [id, value] of values.entries())
      for (const condition of ownConditions(field, value)) {
        const alone = await matching(table, `[${is('id', 'eq', id)},${condition}]`)
        if (String(alone) !== String(id)) return yield `${condition} misses its row: ${alone}`
      }
    yield `${field.name} misses rows: ${found}`
  }
  // Only the random rows are asked, as some awkward values are equal though they look different.
  const others = [...values.keys()].filter((id) => id <= randomRows && values[id] !== values[1])
  const opposites = [is(field.name, 'ne', values[1]), is(field.name, 'notIn', `[${values[1]}]`)]
  const opposite = await matching(table, `[${is('id', 'lte', randomRows)},${opposites}]`)
  if (String(opposite) !== String(others)) yield `${opposites[0]} finds ${opposite}`
}

async function* faultsInSaving(table) {
  const stored = async () => {
    const rows = await database.query(`select concat(row(${columns}), plain::text) from ${table} order by id`)
    return rows.map(({ concat }) => concat)
  }
  const upsert = async (rows) => (await api.post(`/write/${table}/upsert`, `{"rows":[${rows}]}`)).body
  const [before, rows] = [await stored(), await served(table)]
  const resaved = await upsert(rows)
  if (resaved.unchanged !== rows.length) return yield `sent back: ${resaved.detail ?? resaved.outcomes}`
  // With row 0 taking the values of row 1, one statement writes every column, and each row's note.
  const noted = rows.map((row) => row.replace('"note":0', '"note":1'))
  const mixed = await upsert(noted.with(0, noted[1].replace('"id":1', '"id":0')))
  if (mixed.updated !== rows.length) return yield `written: ${mixed.detail ?? mixed.outcomes}`
  const after = await stored()
  if (String(after.slice(1)) !== String(before.slice(1))) yield `changed beside a note: ${after}`
  const [copy, original] = await served(table, columns)
  if (copy.replaceAll(' ', '') !== original.replaceAll(' ', '')) yield `${original} was stored as ${copy}`
}

async function* faultsInListing(table, { name, kind, operators: listed }) {
  const [, value] = await servedValues(table, name)
  const operands = {
    nothing: 'null',
    text: '"a"',
    range: `[${value},${value}]`,
    list: `[${value}]`,
    filter: '[]',
  }
  const period = /^date|^timestamp/.test(kind) ? '"today"' : value
  const operand = (operator) =>
    /within/i.test(operator) ? period : (operands[operatorTable[operator].operand] ?? value)
  const condition = (operator) => is(name, operator, operand(operator))
  const found = await matching(table, `{"or":[${listed.map(condition)}]}`)
  if (typeof found === 'string') yield `a listed operator fails: ${found}`
  for (const operator of operators.filter((one) => !listed.includes(one) && !operatorTable[one].negates)) {
    const refusal = await matching(table, condition(operator))
    if (!String(refusal).startsWith('invalid_operator'))
      yield `${operator} is not listed, and gives ${refusal}`
  }
}

async function faults({ table }) {
  const fields = (await api.get(`/schema/${table}`)).body.fields.slice(2)
  const checks = [
    ...fields.map((field) => faultsInFinding(table, field)),
    faultsInListing(table, fields[0]),
    faultsInSaving(table),
  ]
  const found = []
  for (const check of checks) for await (const fault of check) found.push(fault)
  return found
}

t.test('every built-in type is tried', async (t) => {
  const builtIn =
    await database.query(`select typname from pg_type where typnamespace = 'pg_catalog'::regnamespace
    and typtype in ('b', 'r', 'm') and typname !~ '^_'`)
  const tried = Object.keys(generators).map((type) => type.replace(/"|\(.*/g, ''))
  t.strictSame(
    builtIn.filter(({ typname }) => !tried.includes(typname) && !internalTypes.test(typname)),
    [],
  )
})

for (const seed of seeds) {
  t.test(`seed ${seed}`, { timeout: 300_000 }, async (t) => {
    await database.query(`select setseed(1.0 / ${seed + 1}); ${samples.map(fillSql).join('')}`)
    for (const sample of samples) t.equal((await faults(sample)).join('\n'), '', sample.type)
  })
}
