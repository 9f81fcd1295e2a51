import t from 'tap'
import { compile } from '../client/compiler.js'

t.test("the client fits the grids' and the query builder's own types", async (t) => {
  const source = `
    import type { GridOptions } from 'ag-grid-community'
    import type { GridDataSource } from '@mui/x-data-grid'
    import type { TableState, StockFeatures } from '@tanstack/table-core'
    import type { RuleGroupType, RuleGroupTypeIC } from '@react-querybuilder/core'
    import { createClient, fromQueryBuilder } from 'pgwhere/client'

    const api = createClient('/api')
    const agGrid: GridOptions = { datasource: api.agGridSource('a'), serverSideDatasource: api.agGridSource('a') }
    const mui: GridDataSource = api.muiSource('a')
    declare const state: TableState<StockFeatures>, tree: RuleGroupType | RuleGroupTypeIC
    api.tanstackSource('a', { filter: fromQueryBuilder(tree) })(state)
    // @ts-expect-error: this shows that the grids' types were found
    const wrong: GridDataSource = api.agGridSource('a')`
  t.strictSame(compile({ 'usage.ts': source }, import.meta.dirname).errors, [])
})
