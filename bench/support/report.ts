import { availableParallelism, cpus, totalmem, type } from 'node:os'

/** Standard output is kept for the tables. */
export function progress(text: string): void {
  console.error(text)
}

export function hardware(): string {
  const memory = Math.round(totalmem() / 2 ** 30)
  return `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ${memory} GB, ${type()}`
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN
}

export const median = (values: readonly number[]): number => percentile(values, 0.5)

/** NaN stands for a figure that was not measured. */
export function number(value: number, digits = value < 10 ? 2 : value < 100 ? 1 : 0): string {
  if (Number.isNaN(value)) return '-'
  return value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits })
}

const reaches = {
  '≥': (value: number, target: number) => value >= target,
  '>': (value: number, target: number) => value > target,
  '≤': (value: number, target: number) => value <= target,
  '<': (value: number, target: number) => value < target,
}

/** A figure with its target beside it. */
export function against(value: number, sign: keyof typeof reaches, target: number): string {
  if (Number.isNaN(value)) return '-'
  return `${number(value)} (${sign} ${target}${reaches[sign](value, target) ? '' : ', missed'})`
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = head.map((title, at) => Math.max(3, title.length, ...rows.map((row) => row[at]!.length)))
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at]!)).join(' | ')} |`)
    .join('\n')
}

export const section = (title: string, ...paragraphs: string[]): string =>
  [`### ${title}`, ...paragraphs].join('\n\n')
