// The same gestures for AG Grid and MUI X Data Grid. Rows count from 0, as they stand in the grid.
import type { Locator, Page } from 'playwright-core'

function shared(page: Page, cell: (row: number, field: string) => Locator, editing: string) {
  return {
    cell,
    /** Opens a cell's editor, and gives its input. */
    async edit(row: number, field: string) {
      await cell(row, field).dblclick()
      const input = page.locator('input:focus, textarea:focus')
      await input.waitFor()
      return input
    },
    /** Waits until no cell is being edited. */
    rests: () => page.waitForFunction((selector) => !document.querySelector(selector), editing),
    sort: (header: string) => page.getByRole('columnheader').getByText(header, { exact: true }).click(),
  }
}

export function agGridDriver(page: Page) {
  // A row that is still loading has cells too, but no id.
  const cell = (row: number, field: string) =>
    page.locator(`[row-index="${row}"][row-id] .ag-cell[col-id="${field}"]`)
  return {
    ...shared(page, cell, '.ag-cell-inline-editing, .ag-popup-editor'),
    headers: () => page.locator('.ag-header-cell-text').allTextContents(),
    // Rows stand in the document in any order.
    column: (field: string) =>
      page.evaluate(
        (selector) =>
          [...document.querySelectorAll(selector)]
            .map(
              (found) =>
                [Number(found.closest('[row-index]').getAttribute('row-index')), found.textContent] as const,
            )
            .sort(([a], [b]) => a - b)
            .map(([, text]) => text),
        `.ag-cell[col-id="${field}"]`,
      ),
    async choose(row: number, field: string, label: string) {
      await cell(row, field).dblclick()
      await cell(row, field).getByRole('combobox').click()
      await page.getByRole('option', { name: label }).click()
    },
    toggle: (row: number, field: string) => cell(row, field).getByRole('checkbox').click(),
    filter: (header: string, text: string) =>
      page.locator(`input[aria-label="${header} Filter Input"]:enabled`).fill(text),
    async filterByChoice(header: string, label: string) {
      const index = await page
        .getByRole('columnheader')
        .filter({ hasText: header })
        .getAttribute('aria-colindex')
      await page
        .locator(`.ag-floating-filter[aria-colindex="${index}"]`)
        .getByLabel('Open Filter Menu')
        .click()
      await page.locator('.ag-filter-select').first().click()
      await page.getByRole('option', { name: label }).click()
    },
  }
}

export function muiDriver(page: Page) {
  const cells = (field: string) => page.locator(`[role=gridcell][data-field="${field}"]`)
  const cell = (row: number, field: string) => cells(field).nth(row)
  async function filterOn(header: string) {
    await page.getByRole('button', { name: 'Filters', exact: true }).click()
    await page.getByRole('combobox', { name: 'Column' }).click()
    await page.getByRole('option', { name: header, exact: true }).click()
  }
  return {
    ...shared(page, cell, '.MuiDataGrid-cell--editing'),
    headers: () => page.locator('.MuiDataGrid-columnHeaderTitle').allTextContents(),
    column: (field: string) => cells(field).allTextContents(),
    async choose(row: number, field: string, label: string) {
      await cell(row, field).dblclick()
      await page.getByRole('option', { name: label }).click()
      await page.getByRole('listbox').waitFor({ state: 'detached' })
      await page.locator('.MuiDataGrid-footerContainer').click()
    },
    async toggle(row: number, field: string) {
      await cell(row, field).dblclick()
      await cell(row, field).getByRole('checkbox').click()
      await page.keyboard.press('Enter')
    },
    async filter(header: string, text: string) {
      await filterOn(header)
      const asked = page.waitForRequest((request) => request.postData()?.includes(text) ?? false)
      await page.getByPlaceholder('Filter value').fill(text)
      await asked
      await page.keyboard.press('Escape')
    },
    async filterByChoice(header: string, label: string) {
      await filterOn(header)
      await page.getByRole('combobox', { name: 'Value' }).click()
      await page.getByRole('option', { name: label }).click()
    },
  }
}
