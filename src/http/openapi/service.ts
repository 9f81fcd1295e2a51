import { z } from 'zod'
import { describeRequestSchema } from '../../request/read.js'
import { resource } from './answers.js'
import type { RouteDoc } from './route-doc.js'

const describing = { methods: ['get'], tag: 'Describe' } as const
const operating = { methods: ['get'], tag: 'Operate' } as const

export const serviceDocs: readonly RouteDoc[] = [
  {
    ...describing,
    path: '/schema',
    name: 'listResources',
    summary: 'Describe every resource',
    answers: {
      200: {
        description: 'The resources.',
        schema: z.object({ resources: z.array(resource), bigNumbers: z.enum(['auto', 'string']) }),
      },
    },
  },
  {
    ...describing,
    path: '/schema/{resource}',
    name: 'describeResource',
    summary: "Describe a resource's key, fields and relations",
    request: describeRequestSchema,
    answers: { 200: { description: 'The resource.', schema: resource } },
  },
  {
    ...describing,
    path: '/openapi.json',
    name: 'describeApi',
    summary: "Get this document, typed for the database's resources",
    answers: {
      200: { description: 'An OpenAPI 3.1 document.', schema: z.looseObject({ openapi: z.string() }) },
    },
  },
  {
    ...operating,
    path: '/health/live',
    name: 'live',
    summary: 'Tell that the process runs',
    answers: {
      200: {
        description: 'It does. The database is not asked.',
        schema: z.object({ status: z.literal('live') }),
      },
    },
    open: true,
  },
  {
    ...operating,
    path: '/health/ready',
    name: 'ready',
    summary: 'Tell that requests can be served',
    answers: {
      200: {
        description: 'They can. Otherwise the status is 503.',
        schema: z.object({ status: z.literal('ready') }),
      },
    },
    open: true,
  },
  {
    ...operating,
    path: '/metrics',
    name: 'metrics',
    summary: 'Get Prometheus metrics',
    answers: { 200: { description: 'The metrics.', schema: z.string(), types: ['text/plain'] } },
  },
]
