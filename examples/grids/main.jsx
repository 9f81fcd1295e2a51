import { Alert, Snackbar } from '@mui/material'
import { DataGrid } from '@mui/x-data-grid'
import { AllCommunityModule, ModuleRegistry } from 'ag-grid-community'
import { AgGridReact } from 'ag-grid-react'
import { agGridOptions, createClient, muiProps } from 'pgwhere-client'
import { createElement, StrictMode, useEffect, useState } from 'react'
import { createRoot } from 'react-dom/client'

ModuleRegistry.registerModules([AllCommunityModule])
const api = createClient('/api')

const petsGrid = (onError) =>
  agGridOptions(api, 'pets', {
    fields: [
      'name',
      'species',
      { field: 'person', headerName: 'Owner' },
      'weight_kg',
      'born_on',
      'count(visits)',
      'sum(visits.cost)',
    ],
    onError,
  })

// Without `fields`, a grid shows the table's own columns, and a label for each foreign key.
const visitsGrid = (onError) => muiProps(api, 'visits', { createElement, onError })

function App() {
  const [error, setError] = useState()
  const [pets, setPets] = useState()
  const [visits, setVisits] = useState()
  useEffect(() => {
    petsGrid(setError).then(setPets, setError)
    visitsGrid(setError).then(setVisits, setError)
  }, [])

  return (
    <main>
      <h2>
        Pets <small>AG Grid. Double-click a cell to edit it.</small>
      </h2>
      <section id="pets">{pets && <AgGridReact {...pets} />}</section>
      <h2>
        Visits <small>MUI X Data Grid</small>
      </h2>
      <section id="visits">{visits && <DataGrid {...visits} density="compact" />}</section>
      {error && (
        <Snackbar open>
          <Alert severity="error" variant="filled" onClose={() => setError()}>
            {error.message}
          </Alert>
        </Snackbar>
      )}
    </main>
  )
}

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <App />
  </StrictMode>,
)
