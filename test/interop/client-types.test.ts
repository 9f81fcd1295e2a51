import t from 'tap'
import { compile } from '../client/compiler.js'

t.test("the client fits the grids' and the query builder's own types", async (t) => {
  const source = `
    import type { GridOptions } from 'ag-grid-community'
    import type { DataGridProps, GridDataSource } from '@mui/x-data-grid'
    import type { TableState, StockFeatures } from '@tanstack/table-core'
    import type { RuleGroupType, RuleGroupTypeIC } from '@react-querybuilder/core'
    import { createElement } from 'react'
    import { agGridOptions, createClient, fromQueryBuilder, muiProps } from 'pgwhere/client'

    const api = createClient('/api')
    const agGrid: GridOptions = { datasource: api.agGridSource('a'), serverSideDatasource: api.agGridSource('a') }
    const mui: GridDataSource = api.muiSource('a', { count: 'estimate' })
    const fields = ['a', { field: 'b', width: 80 }]
    const options: GridOptions = { ...(await agGridOptions(api, 'a', { fields })), pagination: true }
    const props: DataGridProps = { ...(await muiProps(api, 'a', { fields, createElement, count: 'estimate' })), density: 'compact' }
    const typed = createClient<{ pets: { key: [number]; row: object; computed: object; relations: object } }>('')
    await agGridOptions(typed, 'pets')
    // @ts-expect-error: there is no such resource
    await agGridOptions(typed, 'pest')
    declare const state: TableState<StockFeatures>, tree: RuleGroupType | RuleGroupTypeIC
    api.tanstackSource('a', { filter: fromQueryBuilder(tree) })(state)
    const total: number = (await api.tanstackSource('a', { count: 'estimate' })(state))!.rowCount
    // @ts-expect-error: a grid needs a count
    api.agGridSource('a', { count: 'none' })
    // @ts-expect-error: this shows that the grids' types were found
    const wrong: GridDataSource = api.agGridSource('a')`
  t.strictSame(compile({ 'usage.ts': source }, import.meta.dirname).errors, [])
})
