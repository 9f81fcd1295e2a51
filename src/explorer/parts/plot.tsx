import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Filler,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js'
import type { JSX } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Row } from '../state/cells.js'
import type { Plotted } from '../state/series.js'
import type { ChartKind } from '../state/view.js'

Chart.register(BarController, BarElement, LineController, LineElement, PointElement)
Chart.register(CategoryScale, LinearScale, Filler, Legend, Tooltip)

/** One for each series. They read on a light and on a dark surface. */
const palette = ['#4c78ec', '#e8833a', '#2fa889', '#d1558f', '#8d6be0', '#c2a31c', '#3aa9cf', '#8792a6']
const darkScheme = matchMedia('(prefers-color-scheme: dark)')
const longestLabel = 22

interface Props {
  kind: ChartKind
  plotted: Plotted
  /** Lays the bars on their sides, which leaves room for names. */
  sideways?: boolean
  description: string
  onPick: (group: Row) => void
}

export function Plot({ kind, plotted, sideways, description, onPick }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null)
  const pick = useRef(onPick)
  pick.current = onPick
  const [isDark, setIsDark] = useState(darkScheme.matches)
  useEffect(() => {
    const follow = (): void => setIsDark(darkScheme.matches)
    darkScheme.addEventListener('change', follow)
    return () => darkScheme.removeEventListener('change', follow)
  }, [])

  useLayoutEffect(() => {
    if (!canvas.current) return
    const chart = draw(canvas.current, kind, plotted, sideways ?? false, (group) => pick.current(group))
    return () => chart.destroy()
  }, [kind, plotted, sideways, isDark])

  return (
    <div
      class="plot"
      style={sideways ? { height: `${Math.max(plotted.labels.length * 30 + 60, 180)}px` } : {}}
    >
      <canvas ref={canvas} role="img" aria-label={description} />
    </div>
  )
}

function draw(
  canvas: HTMLCanvasElement,
  kind: ChartKind,
  { labels, series, addsUp }: Plotted,
  sideways: boolean,
  onPick: Props['onPick'],
): Chart {
  // A canvas cannot read CSS variables, so the style sheet hands the theme over as these properties.
  const { color, borderTopColor: gridColor, fontFamily } = getComputedStyle(canvas)
  Chart.defaults.color = color
  Chart.defaults.font.family = fontFamily
  const isSingle = series.length === 1
  const stacked = kind === 'bar' && addsUp
  const [groupAxis, valueAxis] = sideways ? (['y', 'x'] as const) : (['x', 'y'] as const)
  const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 })
  const isWholeNumbers = series.every(({ values }) => values.every((value) => Number.isInteger(value ?? 0)))
  const shortened = (label = ''): string =>
    label.length > longestLabel ? `${label.slice(0, longestLabel - 1)}…` : label
  return new Chart(canvas, {
    type: kind,
    data: {
      labels,
      datasets: series.map(({ name, values }, at) => ({
        label: name,
        data: values,
        borderColor: palette[at],
        backgroundColor: kind === 'line' && isSingle ? `${palette[at]}22` : palette[at],
        ...(kind === 'line'
          ? {
              fill: isSingle,
              borderWidth: 2,
              pointBackgroundColor: palette[at],
              pointRadius: labels.length > 40 ? 0 : 2,
            }
          : { borderRadius: 3, maxBarThickness: 56, categoryPercentage: 0.9 }),
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      locale: 'en',
      indexAxis: groupAxis,
      interaction: {
        mode: 'nearest',
        intersect: !isSingle && kind === 'bar',
        axis: isSingle ? groupAxis : 'xy',
      },
      plugins: {
        legend: {
          display: !isSingle,
          position: sideways ? 'top' : 'bottom',
          labels: { boxWidth: 10, boxHeight: 10 },
        },
      },
      scales: {
        [groupAxis]: {
          stacked,
          grid: { display: false },
          border: { color: gridColor },
          ticks: {
            maxRotation: 0,
            autoSkip: !sideways,
            autoSkipPadding: 16,
            callback: (at: string | number) => shortened(labels[Number(at)]),
          },
        },
        [valueAxis]: {
          stacked,
          // A long list of bars scrolls, and would hide an axis below it.
          position: sideways ? 'top' : 'left',
          beginAtZero: true,
          grid: { color: gridColor },
          border: { display: false },
          ticks: {
            maxTicksLimit: 6,
            precision: isWholeNumbers ? 0 : undefined,
            callback: (value: string | number) => compact.format(Number(value)),
          },
        },
      },
      onClick: (_, [element]) => {
        const group = element && series[element.datasetIndex]?.rows[element.index]
        // Picking replaces the chart, which must first finish with this event.
        if (group) setTimeout(() => onPick(group))
      },
    },
  })
}
