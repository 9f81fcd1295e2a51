import type { JSX } from 'preact'

const drawings = {
  search: 'M11 11l3 3M12 7A5 5 0 1 1 2 7a5 5 0 0 1 10 0',
  filter: 'M2 4h12M4.5 8h7M7 12h2',
  columns: 'M2 3h12v10H2zM6 3v10M10 3v10',
  chart: 'M3 13V8M8 13V3M13 13V6',
  download: 'M8 2v8M5 7l3 3 3-3M3 13h10',
  table: 'M2 3h12v10H2zM2 7h12M6 7v6',
  view: 'M1 8q7-9 14 0Q8 17 1 8M8 7v2',
  sum: 'M12 3H4l4 5-4 5h8',
  function: 'M12 2.5c-5-1-2 12-8 11M5 7h6',
  next: 'M6 4l4 4-4 4',
  previous: 'M10 4L6 8l4 4',
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  lock: 'M3 7h10v7H3zM5 7V5a3 3 0 0 1 6 0v2',
  book: 'M4 2h6l3 3v9H4zM7 8h3M7 11h3',
}

export function Icon({ name }: { name: keyof typeof drawings }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={drawings[name]} />
    </svg>
  )
}

export function RemoveButton({ label, onClick }: { label: string; onClick: () => void }): JSX.Element {
  return (
    <button type="button" class="quiet remove" aria-label={label} title={label} onClick={onClick}>
      <Icon name="close" />
    </button>
  )
}
