// The columns and the saving of `agGridOptions` and `muiProps`. test/interop works the grids themselves.
import t from 'tap'
import { agGridOptions, createClient, muiProps } from '../../src/client/index.js'
import { headerOf } from '../../src/client/grid/headers.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  `create table desks (tenant int, no int, note text, "Desk Name" text, primary key (tenant, no));
   create table staff (
     tenant int, id uuid default gen_random_uuid(), "a.b" text not null, boss text, desk_no int, prefs jsonb,
     twice int generated always as (desk_no * 2) stored, hired timestamptz, last_name text unique,
     primary key (tenant, id), foreign key (tenant, desk_no) references desks);
   alter table staff add foreign key (boss) references staff (last_name);
   insert into desks values (1, 1, null, 'Window'), (1, 2, null, null), (2, 3, null, 'Of another tenant');
   insert into staff (tenant, "a.b", desk_no, prefs, hired, last_name)
     values (1, 'x', 2, '{"size": 1, "big": 12345678901234567890}', '2024-01-01 00:00Z', 'Lee')`,
)
const { url } = await startApi(t, database.url, { writes: true, resources: { desks: { writes: [] } } })
const api = createClient(url)

/** Stands in for MUI: it loads the first row, and edits it as the grid does. */
async function open(settings = {}, resource = 'staff') {
  const errors = []
  const onError = (error) => errors.push(error.message)
  const props = await muiProps(api, resource, { createElement: () => null, onError, ...settings })
  let [row] = (await props.dataSource.getRows({ sortModel: [], filterModel: { items: [] } })).rows
  const column = (field) => props.columns.find((found) => found.field === field)
  return {
    errors,
    columns: props.columns,
    editable: props.columns.filter(({ editable }) => editable).map(({ field }) => field),
    text: (field) => column(field).valueFormatter(undefined, row),
    edit: async (field, value) =>
      (row = await props.processRowUpdate(column(field).valueSetter(value, row), row)),
  }
}

t.test('headers', async (t) => {
  for (const [field, header] of Object.entries({
    CustomerID: 'Customer ID',
    'album.unitPrice': 'Album unit price',
    VAT_rate: 'VAT rate',
    'sum(lines.price)': 'Total lines price',
    'year(born_on)': 'Year of born on',
    'unit_price * 1.5': 'Unit price * 1.5',
    'address1.city': 'Address1 city',
    '"größe in cm"': 'Größe in cm',
  }))
    t.equal(headerOf(field), header)
})

t.test('the default columns, and which of them can be edited', async (t) => {
  const grid = await open()
  t.strictSame(
    grid.columns.map(({ field, headerName }) => `${field}: ${headerName}`),
    [
      ...['tenant: Tenant', 'id: ID', 'a.b: A b', 'boss_staff.last_name: Boss', 'desk_no: Desk no'],
      ...['desks."Desk Name": Desks', 'prefs: Prefs', 'twice: Twice', 'hired: Hired', 'last_name: Last name'],
    ],
  )
  t.strictSame(grid.editable, [
    'a.b',
    'boss_staff.last_name',
    'desk_no',
    'desks."Desk Name"',
    'prefs',
    'hired',
    'last_name',
  ])
  t.equal(grid.text('desks."Desk Name"'), '1, 2', 'a related row without a label shows its key')
  t.strictSame((await open({ editable: false })).editable, [])
  t.strictSame((await open({}, 'desks')).editable, [], 'the server allows no update')
  t.strictSame(
    (await open({ fields: ['prefs.size', 'lower(last_name)', 'desks.note', 'LastName'] })).editable,
    ['LastName'],
  )
})

t.test('the server gives the type of a path or a function, and an item overrides its column', async (t) => {
  const fields = [
    'max(staff.hired)',
    'length(note)',
    'staff.last_name',
    { field: 'no', filter: false, width: 80 },
  ]
  t.match((await agGridOptions({ ...api }, 'desks', { fields })).columnDefs, [
    { filter: 'agDateColumnFilter' },
    { filter: 'agNumberColumnFilter' },
    { filter: 'agTextColumnFilter', sortable: false },
    { colId: 'no', filter: false, width: 80 },
  ])
})

t.test('an expression has the column of its type, and is not editable', async (t) => {
  const fields = ['desk_no * 1.5', "hired + '1 day'", 'desk_no > 1', "concat(last_name, ', ', desks.no)"]
  const grid = await open({ fields, timeZone: 'UTC' })
  t.strictSame(
    grid.columns.map(({ type }) => type),
    ['number', 'dateTime', 'boolean', 'string'],
  )
  t.strictSame([fields[0], fields[1], fields[3]].map(grid.text), ['3', '2024-01-02 00:00:00', 'Lee, 2'])
  t.strictSame(grid.editable, [])
})

t.test('mistakes in the settings reject', async (t) => {
  await t.rejects(agGridOptions(api, 'staff', { fields: ['hird'] }), {
    message: /hired/,
    problem: { code: 'unknown_field' },
  })
  await t.rejects(agGridOptions(api, 'staff', { fields: ['id', 'id'] }), /Two columns show "id"/)
  await t.rejects(agGridOptions(api, 'staff', { fields: [{ field: 'id', label: 'x' }] }), /takes no label/)
  await t.rejects(agGridOptions(api, 'staff', { fields: [] }), /at least one/)
  await t.rejects(agGridOptions(api, 'staff', { timeZone: 'Mars/Olympus' }), RangeError)
  await t.rejects(agGridOptions('staff'), /createClient/)
  await t.rejects(muiProps(api, 'staff'), /createElement/)
})

t.test('edits', async (t) => {
  const stored = async () => (await database.query(`select *, prefs::text from staff`))[0]
  const grid = await open({ timeZone: 'Asia/Kolkata' })
  t.equal(grid.text('hired'), '2024-01-01 05:30:00')
  await grid.edit('hired', '2024-01-01T06:30:00')
  await grid.edit('a.b', '')
  await grid.edit('desk_no', '1')
  t.match(await stored(), { hired: new Date('2024-01-01T01:00Z'), 'a.b': /^$/, desk_no: 1 })
  t.strictSame(
    [grid.text('twice'), grid.text('desks."Desk Name"')],
    ['2', 'Window'],
    'the rest of the row follows',
  )
  await grid.edit('desks."Desk Name"', null)
  t.match(await stored(), { tenant: 1, desk_no: null }, 'a composite foreign key is emptied outside the key')
  t.strictSame(grid.errors, [])

  await grid.edit('prefs', grid.text('prefs').replace('"size":1', '"size":2'))
  await grid.edit('prefs', '{size: 2}')
  t.match(grid.errors.splice(0), [/could round/, /as JSON/])
  t.match((await stored()).prefs, '12345678901234567890')
  await grid.edit('prefs', '{"size": 2}')
  t.equal((await stored()).prefs, '{"size": 2}')

  const forced = await open({ fields: [{ field: 'boss_staff.hired', editable: true }] })
  await forced.edit('boss_staff.hired', '2024-01-01T00:00:00')
  t.match(forced.errors, [/cannot be saved/], 'what cannot be written is not dropped in silence')

  await database.query('delete from staff')
  await grid.edit('last_name', 'Gone')
  t.match(grid.errors, [/no row with that key/])
  t.equal(grid.text('last_name'), 'Lee')
})
