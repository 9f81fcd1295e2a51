export const scalarFunctions = [
  'lower',
  'trim',
  'length',
  'abs',
  'year',
  'quarter',
  'month',
  'day',
  'weekday',
  'hour',
  'date',
] as const

export const aggregateFunctions = ['count', 'countDistinct', 'sum', 'avg', 'min', 'max'] as const

export type ScalarFunction = (typeof scalarFunctions)[number]
export type AggregateFunction = (typeof aggregateFunctions)[number]
